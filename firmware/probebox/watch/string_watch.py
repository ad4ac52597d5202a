"""All that is known of one string's past: its channels' alarms, and the last two visits."""

from probebox.compat import const
from probebox.thermometry.reading import OVER_RANGE
from probebox.watch.alarm import CLEAR, Alarm

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.interfaces import Json
    from probebox.thermometry.reading import Reading
    from probebox.watch.alarm import Limits

_SAME_VISIT_S = const(3600)


class StringWatch:
    """An era is a stretch of time over which the clock ran without a break."""

    def __init__(self, limits: "dict[int, Limits]", calibration: int, saved: "Json") -> None:
        self._calibration = calibration
        self.alarms = {number: Alarm(own) for number, own in limits.items()}
        self.era: int | None = saved.get("era")  # of the last scan
        self.time_s: int = saved.get("time_s", 0)
        self._visits: Json = saved.get("visits", [])  # [era, time, {channel: microdegrees}]
        recalibrated = saved.get("calibration") != calibration
        for number, alarm in self.alarms.items():
            if str(number) in saved:
                alarm.restore(saved[str(number)])
            if recalibrated:
                alarm.splice()
        if recalibrated:
            self._visits = []
        self._share_times()

    def saved(self) -> "Json":
        saved = {str(number): alarm.saved() for number, alarm in self.alarms.items()}
        saved.update(
            calibration=self._calibration, era=self.era, time_s=self.time_s, visits=self._visits
        )
        return saved

    def states(self) -> list[tuple[int, ...]]:
        return [(a.level, a.rise, a.fault, a.latched) for a in self.alarms.values()]

    def worst(self) -> int:
        return max([CLEAR] + [alarm.state() for alarm in self.alarms.values()])

    def scanned(self, era: int, time_s: int, readings: "dict[int, Reading]") -> None:
        for number, reading in readings.items():
            alarm = self.alarms[number]
            if era != self.era:
                alarm.splice()
            if reading.microdegrees is None:
                alarm.fail(reading.status == OVER_RANGE)
            else:
                alarm.sample(time_s, reading.microdegrees)
        self.era, self.time_s = era, time_s
        self._share_times()

    def visited(self, era: int, time_s: int, readings: "dict[int, Reading]") -> None:
        visit = [era, time_s, {str(n): reading.microdegrees for n, reading in readings.items()}]
        self._visits = self._earlier_visits(era, time_s)[-1:] + [visit]

    def last_visit(self, era: int, time_s: int, number: int) -> tuple[int | None, int | None]:
        """A channel's temperature at the visit before this one, and how many seconds ago."""
        earlier = self._earlier_visits(era, time_s)
        if not earlier:
            return None, None
        then_era, then_s, temperatures = earlier[-1]
        return temperatures.get(str(number)), time_s - then_s if then_era == era else None

    def _share_times(self) -> None:
        trends = [alarm.trend for alarm in self.alarms.values()]
        for before, trend in zip(trends, trends[1:]):
            trend.share_times(before)

    def _earlier_visits(self, era: int, time_s: int) -> "Json":
        return [v for v in self._visits if v[0] != era or time_s - v[1] >= _SAME_VISIT_S]
