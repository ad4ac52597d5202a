"""Standard resistor values (IEC 60063)."""

import math

_E24 = (
    *(100, 110, 120, 130, 150, 160, 180, 200, 220, 240, 270, 300),
    *(330, 360, 390, 430, 470, 510, 560, 620, 680, 750, 820, 910),
)
# The fine series follow their formula, but for one value.
_E192 = tuple(920 if n == 185 else round(100 * 10 ** (n / 192)) for n in range(192))
SERIES = {
    "E6": _E24[::4],
    "E12": _E24[::2],
    "E24": _E24,
    "E48": _E192[::4],
    "E96": _E192[::2],
    "E192": _E192,
}


def between(low_ohm: float, high_ohm: float, series: str) -> list[float]:
    decades = range(math.floor(math.log10(low_ohm)), math.floor(math.log10(high_ohm)) + 1)
    values = (float(f"{digits}e{decade - 2}") for decade in decades for digits in SERIES[series])
    return [value for value in values if low_ohm <= value <= high_ohm]


def neighbours(ohm: float, series: str) -> tuple[float, float]:
    """The standard values on either side of `ohm`."""
    return between(ohm / 2, ohm, series)[-1], between(ohm, ohm * 2, series)[0]


def nearest(ohm: float, series: str) -> float:
    return min(neighbours(ohm, series), key=lambda value: abs(math.log(value / ohm)))
