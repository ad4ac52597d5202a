"""The rate of rise: the temperature now, less the temperature 24 hours ago.

A whole day cancels the daily cycle, and is long enough that an hour's noise is no trend. The
earlier temperature is interpolated, so across a gap or between visits the rate is the mean rate.
"""

from probebox.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.interfaces import Json

DAY_S = const(86_400)
_KEEP_EVERY_S = const(3_500)  # an hour, less room for a scan that starts late


class Trend:
    def __init__(self) -> None:
        self._origin_s = 0  # Unix times are too big for MicroPython's small integers.
        self._times_s: tuple[int, ...] = ()  # about one an hour for a day, and always the newest
        self._microdegrees: tuple[int, ...] = ()

    def gap_s(self, time_s: int) -> int:
        """The time since the last sample."""
        return time_s - self._origin_s - self._times_s[-1] if self._times_s else 0

    def add(self, time_s: int, microdegrees: int, splice: bool = False) -> int | None:
        """Take a sample, and return the rise in microdegrees a day, or None on the first day.

        `splice` says that the step from the last sample means nothing: the clock was changed or
        lost, or the calibration is new. The history is then moved to end on this sample, which
        keeps the rate that it showed.
        """
        times, values = self._times_s, self._microdegrees
        splice = bool(times) and (splice or self.gap_s(time_s) <= 0)
        if splice or not times:
            self._origin_s = time_s - (times[-1] if times else 0)
        time_s -= self._origin_s
        if splice:
            warmer = microdegrees - values[-1]
            values = tuple(value + warmer for value in values)
        if splice or (len(times) > 1 and times[-1] - times[-2] < _KEEP_EVERY_S):
            times, values = times[:-1], values[:-1]
        times, values = times + (time_s,), values + (microdegrees,)

        yesterday_s = time_s - DAY_S
        while len(times) > 1 and times[1] <= yesterday_s:
            times, values = times[1:], values[1:]
        self._times_s, self._microdegrees = times, values
        if times[0] > yesterday_s:
            return None
        since = (values[1] - values[0]) * (yesterday_s - times[0]) // (times[1] - times[0])
        return microdegrees - values[0] - since

    def share_times(self, other: "Trend") -> None:
        """Channels that are scanned together need only one copy of the times."""
        if self._times_s == other._times_s:
            self._times_s = other._times_s

    def saved(self) -> "Json":
        return [self._origin_s, self._times_s, self._microdegrees]

    def restore(self, saved: "Json") -> None:
        self._origin_s, times, values = saved
        self._times_s, self._microdegrees = tuple(times), tuple(values)
