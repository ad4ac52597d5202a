"""MicroPython's `machine` classes, on simulated hardware. Each takes its Pico as first argument."""

import math
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from probebox_tools.sim.chips.ads1220 import Ads1220
from probebox_tools.sim.chips.i2c import Device

if TYPE_CHECKING:
    from probebox_tools.sim.pico import Pico

_EIO, _ETIMEDOUT = 5, 110
_CALL_S = 20e-6


class Pin:
    IN, OUT, OPEN_DRAIN = 0, 1, 2
    PULL_UP = 1

    def __init__(
        self, pico: "Pico", number: int, mode: int = -1, pull: int = 0, value: int | None = None
    ) -> None:
        self._pico = pico
        self.number = number
        if value is not None:
            self(value)

    def __call__(self, level: int | None = None) -> int | None:
        pico = self._pico
        if level is None:
            return pico.hardware.read_pin(self.number)
        pico.core.check()
        pico.hardware.write_pin(self.number, 1 if level else 0)
        return None

    value = __call__

    def irq(self, handler: Callable[["Pin"], None]) -> None:
        self._pico.handlers[self.number] = lambda: handler(self)


class SPI:
    def __init__(
        self, pico: "Pico", number: int, baudrate: int, polarity: int = 0, phase: int = 0, **_: Pin
    ) -> None:
        self._pico = pico
        self._byte_s = 8 / baudrate
        self._understood = (polarity, phase) == (0, 1) and baudrate <= 6_670_000

    def write_readinto(self, sent: bytes, received: bytearray) -> None:
        self._pico.core.spend(_CALL_S + len(sent) * self._byte_s)
        adc = self._pico.hardware.adc
        for n, byte in enumerate(sent):
            received[n] = adc.exchange(byte) if self._understood and isinstance(adc, Ads1220) else 0


class I2C:
    def __init__(
        self, pico: "Pico", number: int, freq: int = 400_000, timeout: int = 50_000, **_: Pin
    ) -> None:
        self._pico = pico
        self._bus = pico.hardware.buses[number]
        self._byte_s = 9 / freq
        self._timeout_s = timeout / 1e6

    def writeto(self, address: int, data: bytes) -> int:
        device = self._connect(address, False, len(data))
        for byte in data:
            device.write(byte)
        return len(data)

    def readfrom_mem_into(self, address: int, register: int, buffer: bytearray) -> None:
        self.writeto(address, bytes([register]))
        device = self._connect(address, True, len(buffer))
        buffer[:] = bytes(device.read() for _ in buffer)

    def _connect(self, address: int, reading: bool, size: int) -> Device:
        seconds = math.inf if self._bus.held() else (size + 1) * self._byte_s
        self._pico.core.spend(_CALL_S + min(seconds, self._timeout_s))
        if seconds > self._timeout_s:
            raise OSError(_ETIMEDOUT)
        device = self._bus.connect(address, reading)
        if device is None:
            raise OSError(_EIO)
        return device


class PWM:
    def __init__(self, pico: "Pico", pin: Pin, freq: int = 0, duty_u16: int = 0) -> None:
        self._pico = pico
        self._number = pin.number
        self.duty_u16(duty_u16)

    def duty_u16(self, duty: int) -> None:
        self._pico.core.check()
        self._pico.duties[self._number] = duty / 65_535


class ADC:
    def __init__(self, pico: "Pico", number: int) -> None:
        self._pico = pico

    def read_u16(self) -> int:
        return round(self._pico.hardware.vsys_v / 3 / 3.3 * 4095) * 65_535 // 4095


class WDT:
    def __init__(self, pico: "Pico", timeout: int) -> None:
        if timeout > 8388:
            raise ValueError("timeout exceeds 8388")
        self._core = pico.core
        self._timeout_s = timeout / 1000
        self.feed()

    def feed(self) -> None:
        self._core.watchdog_s = self._core.now + self._timeout_s


class UART:
    """Bytes take their time on the line, and reach it only while the driver is enabled."""

    def __init__(self, pico: "Pico", number: int, baudrate: int, **settings: Any) -> None:
        self._pico = pico
        self.baudrate = baudrate
        self.parity, self.stop = settings.get("parity"), settings.get("stop", 1)
        self._letter_s = (9 + (self.parity is not None) + self.stop) / baudrate
        self._capacity = settings.get("rxbuf", 256)
        self._arriving: deque[tuple[float, int]] = deque()
        self._sending = b""
        pico.uart = self

    def arrive(self, data: bytes) -> None:
        start = max(self._pico.core.now, self._arriving[-1][0] if self._arriving else 0)
        self._arriving.extend((start + (n + 1) * self._letter_s, b) for n, b in enumerate(data))

    def next_byte_s(self) -> float:
        return self._arriving[0][0] if self._arriving else math.inf

    def any(self) -> int:
        count = 0
        for at, _ in self._arriving:
            if at > self._pico.core.now or count == self._capacity:
                break
            count += 1
        return count

    def read(self, count: int) -> bytes:
        return bytes(self._arriving.popleft()[1] for _ in range(count))

    def write(self, data: bytes) -> None:
        self._sending += data

    def flush(self) -> None:
        data, self._sending = self._sending, b""
        self._pico.core.spend(len(data) * self._letter_s)
        if self._pico.hardware.driving_rs485:
            self._pico.on_rs485(data)
