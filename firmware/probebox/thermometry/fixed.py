"""Fixed-point arithmetic on long integers, for the work done once when constants are loaded.

The Pico's floats have 24 bits and a laptop's have 53. Integers give both the same bits.
"""

from probebox.compat import const

BITS = const(80)
ONE = 1 << BITS


def parse(text: str) -> int:
    """The value of a decimal string such as "-1.25e-3"."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = int(whole + fraction) << BITS
    power = int(exponent or "0") - len(fraction)
    if abs(power) > 99:
        raise ValueError("exponent out of range")
    scale: int = 10 ** abs(power)
    return digits * scale if power >= 0 else (digits + scale // 2) // scale


def scaled(text: str, scale: int) -> int:
    """A decimal string times `scale`, to the nearest integer."""
    return nearest(parse(text) * scale)


def nearest(value: int) -> int:
    return (value + (ONE >> 1)) >> BITS


def mul(a: int, b: int) -> int:
    return a * b >> BITS


def div(a: int, b: int) -> int:
    return (a << BITS) // b


def _ln_near_one(value: int, precision_bits: int) -> int:
    """ln v = 2 artanh((v − 1)/(v + 1)), for v from 1 to 2."""
    power = div(value - ONE, value + ONE)
    square = mul(power, power)
    negligible = ONE >> precision_bits
    total, n = 0, 1
    while power > negligible:
        total += power // n
        power = power * square >> BITS
        n += 2
    return 2 * total


LN2 = _ln_near_one(2 * ONE, 60)


def ln(value: int) -> int:
    """The natural logarithm, to 1e-13."""
    if value <= 0:
        raise ValueError("logarithm of a number that is not positive")
    octaves = 0
    while value < ONE:
        value <<= 1
        octaves -= 1
    while value >= 2 * ONE:
        value >>= 1
        octaves += 1
    return octaves * LN2 + _ln_near_one(value, 44)
