"""ADS1115, with AIN0 on the node above the thermistor and AIN1 on the excitation."""

from collections.abc import Callable

from probebox_tools.sim.chips.i2c import Device
from probebox_tools.sim.circuit import Circuit

_RATES = (8, 16, 32, 64, 128, 250, 475, 860)
_ADS1015_RATES = (128, 250, 490, 920, 1600, 2400, 3300, 3300)
_RANGES_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_DIFFERENTIAL_OHM = (22e6, 15e6, 4.9e6, 2.4e6, 0.71e6, 0.71e6, 0.71e6, 0.71e6)
_COMMON_OHM = (10e6, 6e6, 6e6, 3e6, 100e6, 100e6, 100e6, 100e6)
_COMMON_V = 0.7
_OFF_TYPICAL = 1.08  # This chip's clock runs slow, so it converts longer and loads its input less.
_NOISE_COUNTS = 0.3


class Ads1115(Device):
    def __init__(self, circuit: Circuit, now: Callable[[], float]) -> None:
        super().__init__()
        self._circuit = circuit
        self._now = now
        self.counterfeit = False  # a 12-bit ADS1015 under the wrong marking
        self.converts = True
        self.conversions = 0
        self._bytes: list[int] = []
        self._ends: float | None = None
        circuit.excited = True  # The switch is the only thing in the way.
        self.reset()

    def reset(self) -> None:
        self.registers = [0, 0x0583, 0x8000, 0x7FFF]
        self._pointer = 0
        self._ends = None

    def start(self, reading: bool) -> None:
        self.update()
        idle = 0x8000 if self._pointer == 1 and self._ends is None else 0
        word = self.registers[self._pointer] | idle
        self._bytes = [word >> 8, word & 0xFF] if reading else []

    def read(self) -> int:
        return self._bytes.pop(0) if self._bytes else 0xFF

    def write(self, byte: int) -> None:
        self._bytes.append(byte)
        self._pointer = self._bytes[0] & 3
        if len(self._bytes) != 3 or self._pointer == 0:
            return
        word = self._bytes[1] << 8 | self._bytes[2]
        self.registers[self._pointer] = word & 0x7FFF if self._pointer == 1 else word
        if self._pointer == 1 and word & 0x8000 and self._ends is None:
            self._convert(word)

    def update(self) -> None:
        if self._ends is None or self._now() < self._ends or not self.converts:
            return
        circuit, world = self._circuit, self._circuit.world
        share = circuit.average(self._ends)
        circuit.load_ohm, self._ends = float("inf"), None
        volts = world.excitation_v * {4: share, 5: 1.0, 0: share - 1}.get(self._config >> 12 & 7, 0)
        volts = (volts + world.adc_offset_v) * (1 + world.adc_gain_error)
        counts = volts / _RANGES_V[self._config >> 9 & 7] * 32768 + circuit.noise(_NOISE_COUNTS)
        mask = 0xFFF0 if self.counterfeit else 0xFFFF
        self.registers[0] = min(max(round(counts), -32768), 32767) & mask
        self.conversions += 1

    def _convert(self, config: int) -> None:
        circuit, gain = self._circuit, config >> 9 & 7
        self._config = config
        circuit.start_average(self._now())
        if config >> 12 & 7 == 4:
            load_ohm = 1 / (1 / _DIFFERENTIAL_OHM[gain] + 1 / _COMMON_OHM[gain])
            circuit.load_v = _COMMON_V * load_ohm / _COMMON_OHM[gain]
            circuit.load_ohm = load_ohm * _OFF_TYPICAL
        rates = _ADS1015_RATES if self.counterfeit else _RATES
        self._ends = self._now() + _OFF_TYPICAL / rates[config >> 5 & 7]
