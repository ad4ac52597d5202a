"""The firmware's thermistor models, evaluated in double precision: the exact formula."""

import math
from collections.abc import Generator, Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from probebox.thermometry import fixed, models

ICE_POINT_K = 273.15
_T = TypeVar("_T")


def finish(steps: Generator[int, None, _T]) -> _T:
    """Run one of the firmware's stepwise jobs to its end."""
    while True:
        try:
            next(steps)
        except StopIteration as done:
            result: _T = done.value
            return result


@dataclass(frozen=True)
class ExactCurve:
    """1/(T + offset_k) as a polynomial in ln R − centre: the form that every model reduces to."""

    centre: float
    coefficients: tuple[float, ...]
    offset_k: float = 0.0

    @classmethod
    def of(cls, curve: models.Curve) -> Self:
        one = fixed.ONE
        return cls(
            curve.centre / one, tuple(c / one for c in curve.coefficients), curve.offset_k / one
        )

    @classmethod
    def from_constants(cls, model: str, constants: Mapping[str, object]) -> Self:
        """From box-file keys. A bc or beta curve needs its r0_ohm or r25_ohm here."""
        return cls.of(models.make_curve(model, {k: str(v) for k, v in constants.items()}))

    def celsius_at_ln(self, ln_ohm: Any) -> Any:
        """Takes a float or a NumPy array."""
        x = ln_ohm - self.centre
        reciprocal = 0.0
        for coefficient in reversed(self.coefficients):
            reciprocal = reciprocal * x + coefficient
        return 1 / reciprocal - self.offset_k - ICE_POINT_K

    def celsius(self, ohms: float) -> float:
        return float(self.celsius_at_ln(math.log(ohms)))

    def ohms(self, celsius: float, between_ohm: tuple[float, float]) -> float:
        """The inverse, by bisection, inside a span of resistance over which the curve falls."""
        low, high = map(math.log, between_ohm)
        if not self.celsius_at_ln(high) <= celsius <= self.celsius_at_ln(low):
            raise ValueError(f"the curve does not reach {celsius:g} °C")
        for _ in range(52):
            middle = (low + high) / 2
            low, high = (middle, high) if self.celsius_at_ln(middle) > celsius else (low, middle)
        return math.exp((low + high) / 2)
