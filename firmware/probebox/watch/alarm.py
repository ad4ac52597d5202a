"""One channel's alarms: on level, on rate of rise, and on a failed probe."""

from probebox.compat import const
from probebox.thermometry.fixed import scaled
from probebox.watch.trend import Trend

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.interfaces import Json

CLEAR = const(0)
WATCH = const(1)
ACT = const(2)
CRITICAL = const(3)
STATE_NAMES = ("clear", "watch", "act", "critical")

# A rise must show in two samples running, and for half an hour, unless samples are this sparse.
_CONFIRM_AFTER_S = const(1800)
_SPARSE_S = const(6 * 3600)


class Limits:
    """The box file's [alarm] keys, in microdegrees and microdegrees a day."""

    def __init__(self, keys: dict[str, str]) -> None:
        def micro(key: str) -> int:
            return scaled(keys[key], 1_000_000)

        self.level = (micro("watch_c"), micro("act_c"), micro("critical_c"))
        self.rise = (micro("watch_k_per_day"), micro("act_k_per_day"))
        self.level_hysteresis = micro("hysteresis_k")
        self.rise_hysteresis = micro("hysteresis_k_per_day")


def _grade(value: int, limits: tuple[int, ...], hysteresis: int, state: int) -> int:
    while state < len(limits) and value >= limits[state]:
        state += 1
    while state and value < limits[state - 1] - hysteresis:
        state -= 1
    return state


class Alarm:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.level = self.rise = self.fault = CLEAR
        self.latched = CLEAR  # the worst act or critical since the last acknowledgement
        self.live = CLEAR  # the level by the latest reading, logged or not
        self.rate: int | None = None  # microdegrees a day
        self.trend = Trend()
        self._splice = False
        self._rising_s = 0  # how long the rate has stood above the limit of the next state

    def state(self) -> int:
        return max(self.level, self.rise, self.fault, self.latched, self.live)

    def sample(self, time_s: int, microdegrees: int) -> None:
        limits, trend = self.limits, self.trend
        self.fault = CLEAR
        self._set_level(_grade(microdegrees, limits.level, limits.level_hysteresis, self.level))

        gap_s, before = trend.gap_s(time_s), self.rate or 0
        self.rate = rate = trend.add(time_s, microdegrees, self._splice)
        self._splice = False
        if rate is None:
            return
        rise = _grade(rate, limits.rise, limits.rise_hysteresis, self.rise)
        confirmed = min(rise, _grade(before, limits.rise, 0, CLEAR))
        self._rising_s = self._rising_s + max(0, gap_s) if confirmed > self.rise else 0
        if rise > self.rise:
            if gap_s <= _SPARSE_S:
                rise = confirmed if self._rising_s >= _CONFIRM_AFTER_S else self.rise
            if rise > self.rise and not trend.trustworthy():
                rise = self.rise
        if rise > self.rise and rise >= ACT:
            self.latched = max(self.latched, rise)
        self.rise = rise

    def fail(self, over_range: bool = False) -> None:
        """The probe gave no temperature. Its alarms stand: fire is one way to lose a probe."""
        self.live = CLEAR
        if over_range:
            self._set_level(CRITICAL)
        self.fault = max(WATCH, self.level, self.rise)

    def glimpse(self, microdegrees: int | None, over_range: bool) -> None:
        """A reading between scans. It latches nothing: it may be of a string not yet chosen."""
        limits = self.limits
        if microdegrees is None:
            self.live = CRITICAL if over_range else CLEAR
        else:
            self.live = _grade(microdegrees, limits.level, limits.level_hysteresis, self.live)

    def splice(self) -> None:
        """The step to the next sample is not a change of temperature over time: see Trend.add."""
        self._splice = True

    def acknowledge(self) -> None:
        """Drop the latch. An alarm whose cause remains stays on."""
        self.latched = CLEAR

    def saved(self) -> "Json":
        states = [self.level, self.rise, self.fault, self.latched]
        return [states, self.rate, self._splice, self._rising_s, self.trend.saved()]

    def restore(self, saved: "Json") -> None:
        states, self.rate, self._splice, self._rising_s, history = saved
        self.level, self.rise, self.fault, self.latched = states
        self.live = CLEAR if self.fault else self.level
        self.trend.restore(history)

    def _set_level(self, level: int) -> None:
        if level > self.level and level >= ACT:
            self.latched = max(self.latched, level)
        self.level = self.live = level
