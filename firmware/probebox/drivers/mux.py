"""A 16-way analogue switch: ADG706 (enabled high) or CD74HC4067 (enabled low)."""

from probebox.compat import const, ticks_add, ticks_diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from probebox.interfaces import Chip, Pin, Steps

_WORTH_YIELDING_US = const(4000)


class Mux:
    def __init__(self, chip: "Chip", address: "Sequence[Pin]", enable: "Pin", active: int) -> None:
        self._chip = chip
        self._address = address
        self._enable = enable
        self._active = active
        self._settled_us: int | None = None
        self._selected = 0
        self.off()

    def select(self, channel: int, settle_ms: int) -> None:
        if channel == self._selected:
            return
        self.off()  # or the inputs passed on the way would each get a pulse
        bits = channel - 1
        for pin in self._address:
            pin(bits & 1)
            bits >>= 1
        self._enable(self._active)
        self._selected = channel
        self._settled_us = ticks_add(self._chip.ticks_us(), settle_ms * 1000)

    def settle(self) -> "Steps[None]":
        """Wait out what remains of the settling time. A short wait is not worth losing the turn."""
        while self._settled_us is not None:
            left_us = ticks_diff(self._settled_us, self._chip.ticks_us())
            if left_us > _WORTH_YIELDING_US:
                yield left_us // 1000
            else:
                self._chip.sleep_us(max(0, left_us))
                self._settled_us = None

    def off(self) -> None:
        self._enable(1 - self._active)
        self._selected = 0
