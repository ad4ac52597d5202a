"""The thermistor that a design is for: its resistance at any temperature."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean

from probebox_tools.boxfile import Box
from probebox_tools.boxfile.schema import BETAS_K
from probebox_tools.curves import ICE_POINT_K
from probebox_tools.errors import InputError

Point = tuple[float, float]  # °C, ohms

STEP_K = 0.05  # of the differences that stand for derivatives
_OHMS = (1, 1e9)
_LEAST_APART_K = 1.0


@dataclass(frozen=True)
class Sensor:
    ohms: Callable[[float], float]  # at °C
    dissipation_mw_per_k: float | None = None

    def ohm_per_k(self, celsius: float) -> float:
        """How fast the resistance falls, as a positive number."""
        return (self.ohms(celsius - STEP_K) - self.ohms(celsius + STEP_K)) / (2 * STEP_K)

    def beta_k(self, celsius: float) -> float:
        return (celsius + ICE_POINT_K) ** 2 * self.ohm_per_k(celsius) / self.ohms(celsius)


def beta_between(first: Point, second: Point) -> float:
    (first_c, first_ohm), (second_c, second_ohm) = first, second
    per_k = 1 / (first_c + ICE_POINT_K) - 1 / (second_c + ICE_POINT_K)
    return (math.log(first_ohm) - math.log(second_ohm)) / per_k


def check_point(point: Point) -> None:
    celsius, ohm = point
    if not -100 <= celsius <= 250:
        cure = f" For kelvin, write {celsius:g}K." if celsius > 250 else ""
        raise InputError(f"{celsius:g} °C is outside −100 to 250 °C.{cure}")
    if not _OHMS[0] <= ohm <= _OHMS[1]:
        raise InputError(f"{ohm:g} Ω is no thermistor's resistance. Give ohms, from 1 to 1e9.")


def check_beta(beta_k: float) -> None:
    if not BETAS_K[0] <= beta_k <= BETAS_K[1]:
        raise InputError(
            f"A beta of {beta_k:g} K is no NTC thermistor's: most have 2000 to 5000 K. "
            "Check the figures and their units."
        )


def from_beta(beta_k: float, point: Point) -> Sensor:
    """Oberholzer, eq. 1, through `point`."""
    check_point(point)
    check_beta(beta_k)
    at_k, ohm = point[0] + ICE_POINT_K, point[1]
    return Sensor(lambda celsius: ohm * math.exp(beta_k * (1 / (celsius + ICE_POINT_K) - 1 / at_k)))


def from_points(points: Sequence[Point], centre_c: float) -> Sensor:
    """As the paper does it: the mean beta of every pair, through the point nearest `centre_c`."""
    if len(points) < 2:
        raise InputError("One point gives no beta. Add another --point, or use --beta and --ohms.")
    for point in points:
        check_point(point)
    pairs = list(combinations(sorted(points), 2))
    for (cold_c, cold_ohm), (hot_c, hot_ohm) in pairs:
        if hot_c - cold_c < _LEAST_APART_K:
            raise InputError(
                f"The points at {cold_c:g} and {hot_c:g} °C are too close to give a beta. "
                "Keep one of them, or use probebox fit."
            )
        if hot_ohm >= cold_ohm:
            raise InputError(
                f"The resistance does not fall from {cold_c:g} to {hot_c:g} °C, as an NTC "
                "thermistor's does. Write each point as °C:OHMS."
            )
    beta_k = fmean(beta_between(*pair) for pair in pairs)
    return from_beta(beta_k, min(points, key=lambda point: abs(point[0] - centre_c)))


def from_box(box: Box, name: str | None) -> Sensor:
    if name is None and len(box.thermistors) > 1:
        raise InputError(
            f"{box.source}: has several curves. "
            f"Choose one with --thermistor: {', '.join(box.thermistors)}."
        )
    thermistor = box.thermistor(next(iter(box.thermistors)) if name is None else name)
    curve, span_ohm = thermistor.exact(), thermistor.span_ohm()

    def ohms(celsius: float) -> float:
        try:
            return curve.ohms(celsius, span_ohm)
        except ValueError:
            raise InputError(
                f"{box.source}: thermistor.{thermistor.name}: the curve does not reach "
                f"{celsius:.0f} °C. Narrow the range."
            ) from None

    dissipation = thermistor.keys.get("dissipation_mw_per_k")
    return Sensor(ohms, None if dissipation is None else float(dissipation))
