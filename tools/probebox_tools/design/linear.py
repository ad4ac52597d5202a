"""Oberholzer's linear bridge. His R4, in series with the thermistor, is the box's R2."""

import math
from dataclasses import dataclass

from probebox_tools.design import standard
from probebox_tools.design.sensor import STEP_K, Sensor
from probebox_tools.errors import InputError

Range = tuple[float, float]  # °C


def steps(range_c: Range, count: int = 240) -> list[float]:
    low, high = range_c
    return [low + (high - low) * n / count for n in range(count + 1)]


def inflection_ohm(sensor: Sensor, centre_c: float) -> float:
    """With 2·R′²/R″ − R in series, the bridge's output has no curvature at `centre_c`.

    For a beta curve this is Oberholzer's eq. 4, R·(B − 2T)/(B + 2T).
    """
    colder, ohm, warmer = (sensor.ohms(centre_c + step) for step in (-STEP_K, 0, STEP_K))
    bend = colder - 2 * ohm + warmer
    if not 0 < 2 * ohm * bend < (colder - warmer) ** 2:
        raise InputError(
            f"No resistor straightens this curve at {centre_c:g} °C: its beta is too low."
        )
    return (colder - warmer) ** 2 / (2 * bend) - ohm


def deviations_pct(ohms: list[float], r2_ohm: float) -> list[float]:
    """How far a needle stands above the straight line through its ends, in % of full scale.

    `ohms` are the thermistor's, at equal steps of temperature.
    """
    currents = [1 / (ohm + r2_ohm) for ohm in ohms]
    first, span = currents[0], currents[-1] - currents[0]
    return [100 * ((i - first) / span - n / (len(ohms) - 1)) for n, i in enumerate(currents)]


def worst_pct(ohms: list[float], r2_ohm: float) -> float:
    return max(map(abs, deviations_pct(ohms, r2_ohm)))


def minimax_ohm(ohms: list[float]) -> float:
    """The resistor with the least worst deviation.

    Every deviation falls as it falls, so the best leaves as much above the line as below.
    """
    low, high = ohms[-1] / 1000, ohms[0] * 10
    for _ in range(40):
        middle = math.sqrt(low * high)
        deviations = deviations_pct(ohms, middle)
        low, high = (low, middle) if max(deviations) > -min(deviations) else (middle, high)
    return middle


def balancing_arms(r2_ohm: float, balance_ohm: float, series: str) -> tuple[float, float]:
    """Standard R1 and R3 with R1/R3 nearest R2/`balance_ohm`, and R1 of about R2's size."""

    def miss(arms: tuple[float, float]) -> tuple[float, float]:
        r1, r3 = arms
        return round(abs(math.log(r1 / r3 * balance_ohm / r2_ohm)), 9), abs(math.log(r1 / r2_ohm))

    choices = standard.between(r2_ohm / 2, r2_ohm * 2, series)
    pairs = ((r1, standard.nearest(r1 * balance_ohm / r2_ohm, series)) for r1 in choices)
    return min(pairs, key=miss)


@dataclass(frozen=True)
class Movement:
    """A moving-coil meter, and the voltage at which the amplifier drives it to full scale."""

    full_scale_ma: float = 1.0
    coil_ohm: float = 0.0
    drive_v: float = 5.5


@dataclass(frozen=True)
class AnalogueMeter:
    span_v: float  # the bridge's swing over the range
    null_v: float  # the bridge's output at the cold end, which the amplifier's null takes out
    gain: float
    series_ohm: float


def analogue_meter(cold_v: float, hot_v: float, movement: Movement) -> AnalogueMeter:
    """The 1972 read-out: an amplifier, a resistor and a needle."""
    series_ohm = 1000 * movement.drive_v / movement.full_scale_ma - movement.coil_ohm
    if series_ohm < 0:
        raise InputError(
            f"{movement.drive_v:g} V cannot drive {movement.full_scale_ma:g} mA through a coil of "
            f"{movement.coil_ohm:g} Ω. Raise --meter-v."
        )
    span_v = cold_v - hot_v
    return AnalogueMeter(span_v, cold_v, movement.drive_v / span_v, series_ohm)
