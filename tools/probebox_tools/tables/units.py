"""What a column's heading says about its quantity and its unit."""

import re
import unicodedata

TEMPERATURE_UNITS = {"c": "°C", "f": "°F", "k": "K"}
OHMS_PER = {"ohm": 1.0, "kohm": 1e3, "megohm": 1e6}
VOLTS_PER = {"v": 1.0, "mv": 1e-3, "uv": 1e-6}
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
