"""Matching thermistors with resistors (Oberholzer, eqs. 5 to 8), for a pair or a batch.

A shunt can only shrink the swing from cold to hot, and a series resistor can only raise the
whole. So each is shunted down to the least swing, and then raised to the highest. The paper's
rule (c) picks the one to raise before shunting, and can pick wrongly.
"""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from probebox_tools.curves import ICE_POINT_K
from probebox_tools.design import standard
from probebox_tools.design.linear import steps
from probebox_tools.design.sensor import Point, beta_between

_NEGLIGIBLE = 1e-9  # of a resistance: rounding, not a difference


@dataclass(frozen=True)
class Measured:
    """A thermistor measured at two temperatures or more, and a beta curve between each two."""

    name: str
    points: tuple[Point, ...]  # coldest first

    @property
    def cold_ohm(self) -> float:
        return self.points[0][1]

    @property
    def hot_ohm(self) -> float:
        return self.points[-1][1]

    def at(self, celsius: float) -> tuple[float, float]:
        """The resistance, and how much it falls for a kelvin."""
        n = bisect(self.points, (celsius, 0.0), 1, len(self.points) - 1)
        beta_k = beta_between(self.points[n - 1], self.points[n])
        (known_c, known_ohm), kelvin = self.points[n], celsius + ICE_POINT_K
        ohm = known_ohm * math.exp(beta_k * (1 / kelvin - 1 / (known_c + ICE_POINT_K)))
        return ohm, ohm * beta_k / kelvin**2


@dataclass(frozen=True)
class Network:
    """A shunt across the thermistor, and a resistor in series with both. None: not fitted."""

    parallel_ohm: float | None = None
    series_ohm: float | None = None

    def ohms(self, thermistor_ohm: float) -> float:
        return (self.series_ohm or 0) + thermistor_ohm * self.share(thermistor_ohm)

    def share(self, thermistor_ohm: float) -> float:
        """The part of the current that the thermistor carries."""
        return 1 / (1 + thermistor_ohm / (self.parallel_ohm or math.inf))


@dataclass(frozen=True)
class Match:
    thermistors: Sequence[Measured]
    networks: Sequence[Network]

    @cached_property
    def grid_c(self) -> list[float]:
        measured_c = [celsius for celsius, _ in self.thermistors[0].points]
        return sorted({*steps((measured_c[0], measured_c[-1]), 100), *measured_c})

    def ohms(self, celsius: float) -> list[float]:
        return [network.ohms(thermistor.at(celsius)[0]) for thermistor, network in self.pairs()]

    def curve(self) -> list[Point]:
        """The mean of all, at each temperature that was measured."""
        return [(celsius, fmean(self.ohms(celsius))) for celsius, _ in self.thermistors[0].points]

    def spread_ohm(self) -> list[float]:
        """Highest less lowest, at each of `grid_c`."""
        return [max(ohms) - min(ohms) for ohms in map(self.ohms, self.grid_c)]

    def spread_k(self) -> list[float]:
        """The same spread, as the temperature difference that it would be taken for."""
        slopes = map(self._ohm_per_k, self.grid_c)
        return [ohm / slope for ohm, slope in zip(self.spread_ohm(), slopes, strict=True)]

    def _ohm_per_k(self, celsius: float) -> float:
        total = 0.0
        for thermistor, network in self.pairs():
            ohm, ohm_per_k = thermistor.at(celsius)
            total += ohm_per_k * network.share(ohm) ** 2
        return total / len(self.networks)

    def pairs(self) -> Iterator[tuple[Measured, Network]]:
        return zip(self.thermistors, self.networks, strict=True)


def shunt_ohm(cold_ohm: float, hot_ohm: float, swing_ohm: float) -> float | None:
    """The P that leaves this swing: P²·(cold − hot) = swing·(P + cold)·(P + hot)."""
    excess = cold_ohm - hot_ohm - swing_ohm
    if excess <= _NEGLIGIBLE * cold_ohm:
        return None
    half = swing_ohm * (cold_ohm + hot_ohm) / (2 * excess)
    return half + math.sqrt(half**2 + swing_ohm * cold_ohm * hot_ohm / excess)


def exact_match(thermistors: Sequence[Measured]) -> Match:
    """The networks that make all agree at the coldest and at the hottest point."""
    swing_ohm = min(each.cold_ohm - each.hot_ohm for each in thermistors)
    shunts = [shunt_ohm(each.cold_ohm, each.hot_ohm, swing_ohm) for each in thermistors]
    raises = _raises_ohm(thermistors, shunts)
    return Match(thermistors, list(map(Network, shunts, raises)))


def standard_match(exact: Match, series: str) -> Match:
    """The nearest standard shunts, and then the series resistors that suit those."""

    def rounded(ohm: float | None) -> float | None:
        return ohm and standard.nearest(ohm, series)

    shunts = [rounded(network.parallel_ohm) for network in exact.networks]
    raises = map(rounded, _raises_ohm(exact.thermistors, shunts))
    return Match(exact.thermistors, list(map(Network, shunts, raises)))


def _raises_ohm(thermistors: Sequence[Measured], shunts: list[float | None]) -> list[float | None]:
    """Level them at the hot end, where an ohm is worth the most kelvins."""
    hot = [Network(ohm).ohms(each.hot_ohm) for each, ohm in zip(thermistors, shunts, strict=True)]
    highest = max(hot)
    return [highest - ohm if highest - ohm > _NEGLIGIBLE * highest else None for ohm in hot]
