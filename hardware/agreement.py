"""The same bridge in ngspice and in the simulator, side by side."""

import math
from dataclasses import dataclass, replace

from hardware import ngspice
from probebox_tools.design import boards
from probebox_tools.design.instrument import Instrument
from probebox_tools.design.sensor import from_beta
from probebox_tools.sim import Probe, World
from probebox_tools.sim.circuit import Circuit
from probebox_tools.sim.world import SWITCH_OHM

SWITCHES = {"pico_ads1220": "ADG706", "pico_ads1115": "CD74HC4067"}
CONVERSION_S = {"pico_ads1220": 0.05, "pico_ads1115": 0.0625}


@dataclass(frozen=True)
class Case:
    """Input 1 of a board, read from rest unless `scanning`."""

    board: str
    thermistor_ohm: float
    r2_ohm: float = 10_000
    parallel_ohm: float = 1e15
    series_ohm: float = 0
    cable_m: float = 30
    scanning: bool = False
    crosstalk: bool = False  # between cores, which the simulator does not model

    def spice(self, settle_s: float) -> tuple[float, float]:
        """Node B as a share of the excitation: settled, and one conversion's error."""
        has_arms = boards.BOARDS[self.board].has_arms
        printed = ngspice.simulate(
            self.board,
            r2=self.r2_ohm,
            **({"r1": self.r2_ohm, "r3": self.r2_ohm} if has_arms else {}),
            thermistor=self.thermistor_ohm,
            parallel=self.parallel_ohm,
            series=self.series_ohm,
            switch=SWITCH_OHM[SWITCHES[self.board]][0],
            metres=self.cable_m,
            settle=settle_s,
            scanning=int(self.scanning),
            **({} if self.crosstalk else {"between": 0}),
        )
        return printed["settled"] + (0.5 if has_arms else 0), printed["unsettled"]

    def simulator(self, settle_s: float) -> tuple[float, float]:
        """The same two figures."""
        wires_ohm = boards.PROTECTION_OHM + self.cable_m * boards.CABLE_OHM_PER_M + self.series_ohm
        probe = Probe(self.thermistor_ohm, 0, wires_ohm, self.cable_m, self.parallel_ohm)
        world = World(self.r2_ohm, probes=dict.fromkeys(range(1, 17), probe))
        circuit = Circuit(world, SWITCHES[self.board])
        circuit.excited, circuit.selected = self.scanning, 2
        circuit.advance(1)
        circuit.excited, circuit.selected = True, 1
        circuit.start_average(1 + settle_s)
        converted = circuit.average(1 + settle_s + CONVERSION_S[self.board])
        circuit.start_average(2)
        settled = circuit.average(3)
        return settled, converted - settled

    def time_constants_s(self, first_s: float, second_s: float) -> tuple[float, float]:
        """In ngspice and in the simulator, from the errors left after two settling times."""
        spice, simulator = (
            (second_s - first_s) / math.log(model(first_s)[1] / model(second_s)[1])
            for model in (self.spice, self.simulator)
        )
        return spice, simulator


def instrument(board: str, ohm: float = 10_000) -> Instrument:
    """The box of the parts list, with a common thermistor. `ohm` scales both."""
    figures = boards.BOARDS[board]
    return Instrument(from_beta(3950, (25, ohm)), figures, ohm, ohm, ohm, 3.3, 1, figures.settle_ms)


def unsettled_mk(
    instrument: Instrument, celsius: float, cable_m: float, settle_ms: int, crosstalk: bool
) -> float:
    """By ngspice, the worse of a reading from rest and one in the middle of a scan."""
    ohm = instrument.sensor.ohms(celsius)
    case = Case(instrument.board.name, ohm, instrument.r2_ohm, cable_m=cable_m, crosstalk=crosstalk)
    share = max(
        abs(replace(case, scanning=scanning).spice(settle_ms / 1000)[1])
        for scanning in (False, True)
    )
    return 1000 * share * instrument.excitation_v / instrument.v_per_k(celsius)
