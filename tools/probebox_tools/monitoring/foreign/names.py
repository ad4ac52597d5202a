"""What a column's name and unit say: its depth, its scale, or that it is something else."""

import re
from collections.abc import Sequence

_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "inch": 0.0254, "ft": 0.3048}
_DEPTH = re.compile(
    r"(?<![\d.,])(\d{1,5}(?:[.,p]\d+)?|0_\d+)[ _]?(mm|cm|m|inch|in|ft)(?![a-z/])", re.IGNORECASE
)
_UNDERSCORE_POINT = re.compile(r"(?<![\d.,])(\d\d?)_(\d\d?[ _]?m)(?![a-z/])", re.IGNORECASE)
_SCALES = {
    "C": r"℃|celsius|centigrade",
    "F": r"℉|fahrenheit",
    "K": r"kelvin",
}
_DEGREES = (
    r"(?:[°º˚*\ufffd]|(?<![a-z])deg(?:rees?)?)[ _.]?{0}(?![a-z])|[(\[]\s*{0}\s*[)\]]|/\s*{0}$"
    r"|temp(?:erature)?{0}(?=[ _\d])"
)
_LAST_LETTER = re.compile(r"(?:[ _,-]|(?<=temp))([a-z])(?:_avg)?$", re.IGNORECASE)
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|%|Ω|^#$")
_TEMPERATURE = re.compile(r"te?mp|therm|^t(?:s|c|soil|air)?(?![a-z])", re.IGNORECASE)
_NEVER = re.compile(
    r"std|stdev|sd|flags?|qc|quality|status|count|depth|ohms?|kohm|Ω|rate|delta|diff|%|percent|pct"
    r"|humidity|hum|rh|moisture|vwc|swc|pressure|hpa|kpa|mbar|volts?|voltage|mv|resistance|ppm"
    r"|dew|dewpoint|feuchte|luftfeuchte"
)
_NOT_UNLESS_SAID = re.compile(
    r"record|rec|rn|id|index|idx|no|nr|num|number|row|serial|unnamed|seq|scan|version|calibration"
    r"|bat|batt|battery|vbat|vbatt|vcc|vsys|current|rssi|snr|signal|wind|ws|wd|speed|dir|direction"
    r"|rain|rainfall|precip|precipitation|radiation|solar|lux|flux|flow|press|baro|co|oxygen|ec"
    r"|lat|lon|latitude|longitude|elevation|altitude|year|month|day|doy|hour|hours|minute|minutes"
    r"|second|seconds|time|timestamp|date|elapsed|uptime|epoch|unix|station|site|code|level"
    r"|intensity|light|lum|illuminance|power|weight|tonnes|alarm|state|relay|probebox|#"
)
_CHEMICAL = re.compile(r"(?<![a-z])(?:o2|ch4|ph)(?![a-z\d])", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"(?:^|[(\[])\s*(?:m?V|m?A|W/m.*|m/s|mm|m.?3/m.?3|Pa|RN|s)\s*(?:$|[)\]])")


def depth_m(name: str) -> float | None:
    """From names such as T50cm, "Temp 1.5 m" and soil_4in."""
    match = _DEPTH.search(name)
    if match is None:
        return None
    return round(float(re.sub("[,p_P]", ".", match[1])) * _METRES[match[2].lower()], 6)


def pointed(all_names: Sequence[str]) -> list[str]:
    """T_1_5m is 5 m down string 1, but beside T_0_5m its underscore is a decimal point."""
    if any(match[1] == "0" for name in all_names if (match := _UNDERSCORE_POINT.search(name))):
        return [_UNDERSCORE_POINT.sub(r"\1.\2", name) for name in all_names]
    return list(all_names)


def scale_in(text: str) -> str | None:
    """The scale that a title, or a cell of a column of units, declares."""
    text = re.sub(r"^(?:temp\w*\W*)?units?\W+", "", text, flags=re.IGNORECASE)
    for letter, words in _SCALES.items():
        if text.upper() == letter or re.search(
            rf"{words}|(?:[°º]|\bdeg\w*) ?{letter}\b", text, re.IGNORECASE
        ):
            return letter
    return None


def without_depth(name: str) -> str:
    return re.sub(r"[ _-]+", " ", _DEPTH.sub(" ", name)).strip()


def scale(name: str, unit: str, all_names: Sequence[str]) -> str | None:
    """The scale that the column declares: C, F or K."""
    for letter, words in _SCALES.items():
        pattern = f"{words}|{_DEGREES.format(letter)}"
        if unit.upper() == letter or any(re.search(pattern, t, re.I) for t in (unit, name)):
            return letter
    # temp_F is in Fahrenheit, but sensor_F beside sensor_G is the sixth sensor.
    letters = {
        m[1].upper()
        for other in all_names
        if _is_like(other, name)
        if (m := _LAST_LETTER.search(other))
    }
    last = _LAST_LETTER.search(name)
    return last[1].upper() if last and letters <= set(_SCALES) else None


def _is_like(one: str, other: str) -> bool:
    return _LAST_LETTER.sub("", one) == _LAST_LETTER.sub("", other)


def says_temperature(name: str) -> bool:
    return bool(_TEMPERATURE.search(name)) or depth_m(name) is not None


def is_something_else(name: str, unit: str) -> bool:
    """Whether the name or the unit is that of a quantity other than temperature."""
    words = [
        word if word == "Ω" else word.lower() for word in _WORD.findall(f"{name} {unit}".strip())
    ]
    if depth_m(name) is not None:  # "depth 50 cm" names a place
        words = [word for word in words if word != "depth"]
    if any(map(_NEVER.fullmatch, words)) or _OTHER_UNIT.search(unit):
        return True
    if _TEMPERATURE.search(name) or scale(name, unit, [name]):
        return False
    bracketed = re.search(r"[(\[].*", name)
    return bool(
        any(map(_NOT_UNLESS_SAID.fullmatch, words))
        or _CHEMICAL.search(name)
        or (bracketed and _OTHER_UNIT.search(bracketed[0]))
    )
