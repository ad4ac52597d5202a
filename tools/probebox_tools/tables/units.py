"""What a column's heading, or a word after a number, says about the quantity and its unit."""

import math
import re
import unicodedata
from functools import lru_cache

from probebox_tools.tables.cells import is_number

TEMPERATURE_UNITS = {"c": "°C", "f": "°F", "k": "K"}
OHMS_PER = {"ohm": 1.0, "kohm": 1e3, "megohm": 1e6}
VOLTS_PER = {"v": 1.0, "mv": 1e-3, "uv": 1e-6}
SECONDS_PER = {"µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
SIGNAL_UNITS = {
    "ohm": "Ω",
    "kohm": "kΩ",
    "megohm": "MΩ",
    "ratio": "R/R25",
    "v": "V",
    "mv": "mV",
    "uv": "µV",
    "code": "ADC codes",
}

_OHM = r"(?:ω|ohms?|ом)"
# Each is matched against whole words of a folded heading. The first that matches wins.
_UNITS = {
    "ratio": r"r\w{0,3}(?: ?\( ?t ?\))? ?/ ?r[ _(]*(?:25|0|n|nom|ref)\w*|ratio",
    "kohm": rf"(?:k|к|kilo?)[ -]?{_OHM}",
    "megohm": rf"(?:m|mega?)[ -]?{_OHM}",
    "ohm": _OHM,
    "f": r"° ?f|deg(?:rees?)?[ .]*f|fahrenheit|f",
    "c": r"° ?[cс]|(?:deg(?:rees?)?|grad)[ .]*c|celsius|centigrade|oc|c",
    "k": r"kelvins?|k",
    "mv": r"mv|millivolts?",
    "uv": r"[uμ]v|microvolts?",
    "v": r"v|volts?",
    "code": r"codes?|counts|adc",
}
_TIME_UNITS = {
    "µs": r"[uμ]s|[uμ]sec|micros\w*",
    "ms": r"ms|msec|millis\w*",
    "s": r"s|secs?|seconds?|sek\w*",
    "min": r"min|mins|minute[sn]?",
    "h": r"h|hrs?|hours?",
}
_WITH_UNIT = re.compile(r"(.*\d)\s*(\D{1,12})")
_TEMPERATURE = r"te?mp.*|t|t(?:ref|bath|amb)|bath|pr?t|rtd|темп.*|温度.*"
_RESISTANCE = r"res|resist.*|résist.*|widerstand.*|r|rt|r(?:nom|typ|min|max|cent\w*|ntc|th)|сопр.*"
_OTHER = (
    r"time.*|date.*|zeit|datum|index|no|nr|id|record|run|point|step|d[tr]|δ.*|delta.*|tol.*|dev.*|"
    r"err.*|uncert.*|sigma|std.*|sd|alpha|α|beta|β|coef.*|tcr|current|power|sensitivity"
)
_PER_SOMETHING = re.compile(r"%|±|\+/-|/ ?°? ?[kc]\b.*[)\]]|^b ?[\d(\[]")
_NOMINAL = re.compile(r"nom|typ|cent(?:er|re)?\b|nenn|\bmid")


def _folded(text: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).lower()
    return text.replace("_", " ").replace("°", " °")


def _has(words: str, text: str) -> bool:
    return bool(re.search(rf"(?<![^\W\d])(?:{words})(?![^\W\d])", text))


def unit_named(text: str) -> str | None:
    """The unit that `text` is, whole: "kΩ", "(degC)"."""
    text = _folded(text).strip(" ()[]")
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, text)), None)


def time_unit_in(heading: str) -> str | None:
    text = _folded(heading)
    return next((unit for unit, words in _TIME_UNITS.items() if _has(words, text)), None)


@lru_cache(maxsize=1024)
def _any_unit(text: str) -> str | None:
    folded = _folded(text).strip()
    times = (unit for unit, words in _TIME_UNITS.items() if re.fullmatch(words, folded))
    return unit_named(text) or next(times, None)


def is_unit(text: str) -> bool:
    return _any_unit(text) is not None


def split_unit(cell: str) -> tuple[str, str]:
    """("25", "°C") from 25 °C. Any other cell comes back whole, with no unit."""
    match = _WITH_UNIT.fullmatch(cell) if len(cell) < 80 else None
    return (
        (match[1], match[2]) if match and is_unit(match[2]) and is_number(match[1]) else (cell, "")
    )


def decade_of(text: str) -> tuple[str | None, int]:
    """A unit as a power of ten of another: kΩ is ("ohm", 3), but °F is only ("f", 0)."""
    unit = _any_unit(text)
    for base, sizes in (("ohm", OHMS_PER), ("v", VOLTS_PER), ("s", SECONDS_PER)):
        if unit in sizes and unit not in ("min", "h"):
            return base, round(math.log10(sizes[unit]))
    return unit, 0


def read_heading(heading: str) -> tuple[str | None, str | None]:
    """(quantity, unit), each None if unsaid. A quantity is temperature, signal or other."""
    text = _folded(heading)
    if _has(_OTHER, text) or _PER_SOMETHING.search(text):
        return "other", None
    # A bracket outranks the name, and in a part's name such as 10K3A1 no letter is a unit.
    bracketed = " ".join(re.findall(r"[(\[]([^()[\]]*)[)\]]", text))
    name = re.sub(r"(?<![\w/])\d[\d.]* ?°?\w*", " ", text)
    places = (name,) if _has(_UNITS["ratio"], name) else (bracketed, name)
    unit = next((u for place in places for u, words in _UNITS.items() if _has(words, place)), None)
    if unit in SIGNAL_UNITS:
        return "signal", unit
    if _has(_RESISTANCE, name) and not _has(r"te?mp.*", name):
        return "signal", "kohm" if unit == "k" else None
    if unit or _has(_TEMPERATURE, name):
        return "temperature", unit
    return None, None


def is_nominal(heading: str) -> bool:
    return bool(_NOMINAL.search(_folded(heading)))
