"""The analogue side: the bridge as a divider that settles, and beads that warm and lag.

This works forwards, from temperature to voltage, and shares no code with the firmware's conversion.
"""

import math
import random
from dataclasses import dataclass

from probebox_tools.sim.world import SWITCH_OHM, Probe, World

FILTER_F = 4.7e-9  # across the ADC's inputs
CABLE_F_PER_M = 100e-12
_ARM_OHM = 5000.0  # R1 ∥ R3
_OPEN_OHM = 50e6  # a cut cable in damp ground still leaks


@dataclass
class _Bead:
    seconds: float
    surroundings_c: float
    celsius: float


class Circuit:
    """`share` is the voltage of the node above the thermistor, as a share of the excitation."""

    def __init__(self, world: World, switch: str) -> None:
        self.world = world
        self._switch_ohm = SWITCH_OHM[switch]
        self._common_cable = switch == "CD74HC4067"  # every core hangs on the node
        self._random = random.Random(world.seed)
        self._beads: dict[int, _Bead] = {}
        self._seconds = 0.0
        self._share = 1.0
        self._integral = 0.0
        self._since = 0.0
        self.selected: int | None = None
        self.excited = False
        self.load_ohm = math.inf  # what the ADC's input puts on the node, and from what voltage
        self.load_v = 0.0
        self.excited_s = 0.0  # in all, with a probe selected

    def start_average(self, seconds: float) -> None:
        self.advance(seconds)
        self._integral, self._since = 0.0, seconds

    def average(self, seconds: float) -> float:
        self.advance(seconds)
        return self._integral / (seconds - self._since)

    def noise(self, rms: float) -> float:
        return self._random.gauss(0, rms) if self.world.noise else 0.0

    def bead_celsius(self, number: int, seconds: float) -> float:
        self.advance(seconds)
        return self._follow(number, self.world.probes[number], seconds, 0.0)

    def catch_up(self, seconds: float) -> None:
        """Bring every bead to this moment. Call it before and after a change of scene."""
        for number in self.world.probes:
            self.bead_celsius(number, seconds)

    def advance(self, seconds: float) -> None:
        """Let time pass with the switches as they stand."""
        start, span = self._seconds, seconds - self._seconds
        if span <= 0:
            return
        self._seconds = seconds
        world = self.world
        if not self.excited:  # No current flows, so the filter comes to hold no difference.
            self._share = 1 / (1 + world.ratio)
            self._integral += self._share * span
            return
        probe = world.probes.get(self.selected or 0)
        leg_ohm = _OPEN_OHM
        if self.selected and probe:
            leg_ohm = self._leg_ohm(self.selected, probe, start, seconds)
            self.excited_s += span
        target = self._divide(leg_ohm)
        if probe and probe.fault == "loose" and span > 0.01 and self._random.random() < 0.7:
            target += (1 - target) * self._random.random() ** 3
        tau = self._time_constant(leg_ohm, probe)
        left = (self._share - target) * math.exp(-span / tau)
        self._integral += target * span + (self._share - target - left) * tau
        self._share = target + left

    def _divide(self, leg_ohm: float) -> float:
        world = self.world
        inflow = 1 / world.r2_ohm + self.load_v / world.excitation_v / self.load_ohm
        return inflow / (1 / world.r2_ohm + 1 / leg_ohm + 1 / self.load_ohm)

    def _time_constant(self, leg_ohm: float, probe: Probe | None) -> float:
        source_ohm = 1 / (1 / self.world.r2_ohm + 1 / leg_ohm)
        cores = self.world.probes.values() if self._common_cable else [probe] if probe else []
        cable_f = CABLE_F_PER_M * sum(core.cable_m for core in cores)
        return source_ohm * cable_f + (source_ohm + _ARM_OHM) * FILTER_F

    def _leg_ohm(self, number: int, probe: Probe, start: float, end: float) -> float:
        world = self.world
        series_ohm = self._switch_ohm[number - 1] * world.switch_scale + probe.cable_ohm
        if probe.fault == "short":
            return series_ohm
        ohms = _OPEN_OHM
        if probe.fault != "open":
            ohms = self._excite(number, probe, series_ohm, start, end)
        return series_ohm + ohms / (1 + ohms / probe.parallel_ohm)

    def _excite(
        self, number: int, probe: Probe, series_ohm: float, start: float, end: float
    ) -> float:
        """Warm the bead from `start` to `end`, and give its resistance half way."""
        if not callable(probe.ohms):
            return probe.ohms
        world = self.world
        before_c = self._follow(number, probe, start, 0.0)
        watts = 0.0
        if world.self_heating:
            ohms = probe.ohms(before_c)
            shunted = ohms / (1 + ohms / probe.parallel_ohm)
            amps = world.excitation_v / (world.r2_ohm + series_ohm + shunted)
            watts = (amps * shunted) ** 2 / ohms
        return probe.ohms((before_c + self._follow(number, probe, end, watts)) / 2)

    def _follow(self, number: int, probe: Probe, seconds: float, watts: float) -> float:
        """τ·dT/dt + T = surroundings + W/K, solved for surroundings that move in a line."""
        surroundings_c = self.world.scene(probe.depth_m, seconds)
        bead = self._beads.setdefault(number, _Bead(seconds, surroundings_c, surroundings_c))
        span = seconds - bead.seconds
        if span > 0:
            offset = watts / probe.dissipation_w_per_k
            offset -= (surroundings_c - bead.surroundings_c) / span * probe.lag_s
            excess = bead.celsius - bead.surroundings_c
            excess += (excess - offset) * math.expm1(-span / probe.lag_s)
            bead.celsius, bead.seconds = surroundings_c + excess, seconds
        bead.surroundings_c = surroundings_c
        return bead.celsius
