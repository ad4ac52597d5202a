"""Ishigaki's bridge, in codes. A code is 2²³·E/V, and with r = R1/R3 his equation 3 reads

    E/V = R/(R + R2) − 1/(1 + r)

where R is all that sits in the thermistor's leg. Ohms here are fixed-point.
"""

from probebox.compat import const
from probebox.thermometry.fixed import ONE, div, mul, nearest, parse

FULL_SCALE = const(1 << 23)
_SPAN = FULL_SCALE * ONE


class Bridge:
    def __init__(self, r2_ohm: str, ratio: str) -> None:
        self.r2_ohm = parse(r2_ohm)
        self.balance_ohm = div(self.r2_ohm, parse(ratio))
        self._below_balance = div(_SPAN, ONE + parse(ratio))  # codes from a short up to balance

    def code(self, leg_ohm: int) -> int:
        return nearest(_SPAN * leg_ohm // (leg_ohm + self.r2_ohm) - self._below_balance)

    def leg_ohm(self, code: int) -> int | None:
        """None at or past an open circuit."""
        above_short = code * ONE + self._below_balance
        return self.r2_ohm * above_short // (_SPAN - above_short) if above_short < _SPAN else None

    def code_without(self, code: int, ohm: int) -> int:
        """The code that the leg would give with `ohm` less in it."""
        leg_ohm = self.leg_ohm(code)
        return code if leg_ohm is None else self.code(leg_ohm - ohm)

    def thermistor_map(self, series_ohm: int, parallel_ohm: int | None) -> tuple[int, int, int]:
        """(k, a, b) such that the thermistor's own resistance is k·(a + code)/(b − code)."""
        k = self.r2_ohm + series_ohm
        b = _SPAN - self._below_balance
        a = (self.r2_ohm * self._below_balance - series_ohm * b) // k
        if parallel_ohm is None:
            return k, a, b
        share = div(k, parallel_ohm)
        return div(k, ONE + share), a, div(b - mul(share, a), ONE + share)
