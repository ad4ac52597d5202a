"""Numbers as an engineer writes them."""

import math


def significant(value: float, digits: int = 2) -> str:
    """At least `digits` significant digits, and never an exponent."""
    if not value:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(rounded))))}f}"


def ohms(value: float | None) -> str:
    """To five digits, without trailing zeros."""
    if value is None:
        return "none"
    scale, prefix = (1e6, "M") if value >= 1e6 else (1e3, "k") if value >= 1e3 else (1, "")
    digits = significant(value / scale, 5)
    return f"{digits.rstrip('0').rstrip('.') if '.' in digits else digits} {prefix}Ω"
