"""A read-only Modbus RTU server: framing by silence, CRC, functions 03 and 04."""

import struct

from probebox.compat import const, micropython, ptr8, ticks_diff
from probebox.loop import IDLE, Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from probebox.interfaces import Chip, Json, Line, Steps

    Registers = Callable[[int, int], bytes | None]  # None for addresses that cannot be read

_ILLEGAL_FUNCTION = const(1)
_ILLEGAL_ADDRESS = const(2)
_ILLEGAL_VALUE = const(3)
_LONGEST = const(256)
_READ_BYTES = const(8)
_HOLD_US = const(10_000)  # as long as a request and its silence take at 19200 baud, and a little
_LOOK_US = const(100)


@micropython.viper
def crc16(data: object, length: int) -> int:
    """Zero over a whole frame, if that is intact."""
    octets = ptr8(data)
    crc = 0xFFFF
    for n in range(length):
        crc ^= octets[n]
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 * (crc & 1))
    return crc


def reply_to(request: bytes, address: int, registers: "Registers") -> bytes | None:
    """None where the server must stay silent."""
    size = len(request)
    if not 4 <= size <= _LONGEST or request[0] != address or crc16(request, size):
        return None
    function = request[1]
    if function & 0x80 or (function in (3, 4) and size & 1 and request[2] == size - 5):
        return None  # a reply, not a request: perhaps our own, echoed
    data, exception = None, _ILLEGAL_FUNCTION
    if function in (3, 4):
        start, count = struct.unpack_from(">HH", request, 2) if size == _READ_BYTES else (0, 0)
        exception = _ILLEGAL_VALUE
        if 1 <= count <= 125:
            data, exception = registers(start, count), _ILLEGAL_ADDRESS
    if data is None:
        reply = bytes((address, function | 0x80, exception))
    else:
        reply = bytes((address, function, len(data))) + data
    return reply + struct.pack("<H", crc16(reply, len(reply)))


class Modbus(Part):
    listens = True

    def __init__(self, chip: "Chip", line: "Line", registers: "Registers") -> None:
        self._chip = chip
        self._line = line
        self._registers = registers
        self._keys: Json = None

    def configure(self, keys: "Json") -> None:
        """`keys` is the [modbus] section, or None for off."""
        if keys and keys != self._keys:
            self._line.open(keys["baud"], keys["parity"])
            self._letter_us = 11_000_000 // keys["baud"]
            fast = keys["baud"] > 19_200
            self._gap_us = 750 if fast else self._letter_us * 3 // 2
            self._silence_us = 1750 if fast else self._letter_us * 7 // 2
        self._keys = keys

    def steps(self) -> "Steps[None]":
        while True:
            first = self._line.read()
            if not (first and self._keys):
                yield IDLE
                continue
            request = yield from self._receive(first)
            reply = self._keys and reply_to(request, self._keys["address"], self._registers)
            if reply:
                self._line.send(reply)

    def _receive(self, frame: bytes) -> "Steps[bytes]":
        """The bytes up to the next silence; none if a gap broke them."""
        ticks_us = self._chip.ticks_us
        turn_us = heard_us = ticks_us()
        silent_us = 0
        broken = False
        # Bytes that came while another part had the turn may hide a silence between two frames.
        blind = len(frame) > 3
        while silent_us < self._silence_us:
            # Keep the turn through a request, or each part's step could add to the reply's delay.
            if ticks_diff(ticks_us(), turn_us) < _HOLD_US:
                self._chip.sleep_us(_LOOK_US)
            else:
                yield 0
                turn_us = ticks_us()
            now = ticks_us()
            more = self._line.read()
            if not more:
                silent_us = ticks_diff(now, heard_us)
                continue
            # A byte is seen only once it has ended, a letter's time after the gap did.
            broken = broken or silent_us > self._gap_us + self._letter_us
            if ticks_diff(now, heard_us) > self._silence_us:
                blind, broken = True, False
            frame = (frame + more)[-_LONGEST - 1 :]
            heard_us, silent_us = ticks_us(), 0
        if broken:
            return b""
        return frame[-_READ_BYTES:] if blind and crc16(frame, len(frame)) else frame
