"""The Pico's end of the USB console, with MicroPython's habits: Ctrl-C, and stalls when unread."""

from collections import deque
from collections.abc import Callable

from probebox_tools.sim.core import Core

_BUFFER = 256
_STALL_S = 0.5


class Usb:
    def __init__(self, core: Core, deliver: Callable[[bytes], None]) -> None:
        self._core = core
        self._deliver = deliver
        self._incoming: deque[int] = deque()
        self._unread = bytearray()
        self._interrupt = 3
        self.host_reads = True
        self.stalls = 0

    def arrive(self, data: bytes) -> None:
        self._incoming.extend(data)

    def interrupt_on(self, byte: int) -> None:
        self._interrupt = byte

    def readable(self) -> bool:
        if self._interrupt >= 0 and self._interrupt in self._incoming:
            self._incoming.clear()
            raise KeyboardInterrupt
        return bool(self._incoming)

    def readinto(self, buffer: bytearray) -> None:
        buffer[0] = self._incoming.popleft()

    def room(self) -> int:
        if self.host_reads and self._unread:
            self._deliver(bytes(self._unread))
            self._unread.clear()
        return _BUFFER - len(self._unread)

    def write(self, data: bytes) -> None:
        room = self.room()
        if len(data) > room and not self.host_reads:
            self.stalls += 1
            self._core.spend(_STALL_S)
            data = data[:room]
        self._unread += data
        self.room()
