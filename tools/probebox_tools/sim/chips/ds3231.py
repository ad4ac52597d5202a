"""DS3231."""

import datetime
from collections.abc import Callable

from probebox_tools.sim.chips.i2c import Device

_YEAR_2000_S = 946_684_800
_REGISTERS = 0x13


class Ds3231(Device):
    def __init__(self, now: Callable[[], float]) -> None:
        super().__init__()
        self._now = now
        self._registers = bytearray(_REGISTERS)
        self._registers[0x0E] = 0x1C
        self._pointer: int | None = 0
        self.lose_power()

    @property
    def unix_s(self) -> float:
        return self._now() + self._offset_s

    @property
    def stopped(self) -> bool:
        return bool(self._registers[0x0F] & 0x80)

    def set(self, unix_s: float, stopped: bool = False) -> None:
        self._offset_s = unix_s - self._now()
        self._registers[0x0F] = 0x88 if stopped else 0x08

    def lose_power(self) -> None:
        self.set(_YEAR_2000_S, stopped=True)

    def start(self, reading: bool) -> None:
        time = datetime.datetime.fromtimestamp(self.unix_s, datetime.UTC)
        fields = (
            *time.timetuple()[5:2:-1],
            time.isoweekday(),
            time.day,
            time.month,
            time.year % 100,
        )
        self._registers[:7] = bytes(int(str(field), 16) for field in fields)
        if not reading:
            self._pointer = None

    def read(self) -> int:
        pointer = self._pointer or 0
        self._pointer = (pointer + 1) % _REGISTERS
        return self._registers[pointer]

    def write(self, byte: int) -> None:
        if self._pointer is None:
            self._pointer = byte % _REGISTERS
            return
        pointer, self._pointer = self._pointer, (self._pointer + 1) % _REGISTERS
        if pointer == 0x0F:
            byte &= self._registers[pointer] | 0x7F  # OSF can be cleared, but not set
        self._registers[pointer] = byte
        if pointer == 6:
            second, minute, hour, _, day, month, year = (int(f"{b:x}") for b in self._registers[:7])
            time = datetime.datetime(2000 + year, month, day, hour, minute, second, 0, datetime.UTC)
            self._offset_s = time.timestamp() - self._now()
