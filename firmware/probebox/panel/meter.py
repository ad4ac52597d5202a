"""The needle: linear in temperature, with a live zero.

The scale starts a little way up from the needle's rest. Rest therefore means "no reading", whether
the probe, the box or the meter's own wire has failed.
"""

from probebox.compat import const
from probebox.thermometry.fixed import scaled

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.interfaces import Json

REST = const(0)
FULL_SCALE = const(100_000)  # positions along the scale, and percentages, are in these parts
_OFF_SCALE = const(3000)  # a temperature beyond the scale stands this far past its end


class Meter:
    def __init__(self, keys: "Json") -> None:
        self._low = scaled(keys["low_c"], 1000)
        self._width = scaled(keys["high_c"], 1000) - self._low
        self._zero = scaled(keys["zero_pct"], 1000)
        self._span = scaled(keys["span_pct"], 1000)
        self._corrections = [scaled(pct, 1000) for pct in keys["correction_pct"]] or [0, 0]

    def duty(self, microdegrees: int | None) -> int:
        if microdegrees is None:
            return REST
        return self.duty_at((microdegrees - 1000 * self._low) * 100 // self._width)

    def duty_at(self, position: int) -> int:
        """The duty, of 65535, that puts the needle at `position` along the scale."""
        position = min(max(position, -_OFF_SCALE), FULL_SCALE + _OFF_SCALE)
        corrections = self._corrections
        along = min(max(position, 0), FULL_SCALE - 1) * (len(corrections) - 1)
        n, part = divmod(along, FULL_SCALE)
        position += corrections[n] + (corrections[n + 1] - corrections[n]) * part // FULL_SCALE
        drive = self._zero + self._span * position // FULL_SCALE
        return min(max((drive * 65_535 + FULL_SCALE // 2) // FULL_SCALE, 1), 65_535)
