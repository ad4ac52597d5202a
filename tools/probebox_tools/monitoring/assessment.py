"""The firmware's own alarm logic, run over a history as the box would have run it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from probebox.thermometry.reading import OVER_RANGE, STATUS_NAMES
from probebox.watch.alarm import CLEAR, Alarm, Limits
from probebox_tools.boxfile import Box
from probebox_tools.monitoring.history import History, Series
from probebox_tools.monitoring.limits import limits_for

KINDS = ("level", "rise", "fault")


class Event(NamedTuple):
    """One kind of alarm on one channel went to a new state."""

    scan: int
    series: Series
    kind: str
    state: int
    celsius: float | None
    rise_k_per_day: float | None


@dataclass(frozen=True, eq=False)
class Outcome:
    """One channel, as the log leaves it. A log holds no acknowledgements, so nothing latches."""

    history: History
    series: Series
    limits: Limits
    events: list[Event]
    rises_k_per_day: NDArray[np.float64]  # for each scan; NaN where there is none
    level: int
    rise: int
    fault: int
    last_read: int | None  # the last scan with a temperature

    @property
    def state(self) -> int:
        return CLEAR if self.series.retired else max(self.level, self.rise, self.fault)

    @property
    def worst_state(self) -> int:
        return max((event.state for event in self.events), default=CLEAR)

    @property
    def live(self) -> bool:
        """Whether the last scan has its temperature."""
        return self.last_read == self.history.last

    @property
    def status(self) -> str:
        """At the last scan: ok, a fault, gap or removed."""
        if self.series.retired:
            return "removed"
        return "ok" if self.live else self.series.faults.get(self.history.last, "gap")

    @property
    def too_hot(self) -> bool:
        """Whether the last scan found it too hot to read."""
        return self.status == STATUS_NAMES[OVER_RANGE]

    @property
    def celsius(self) -> float | None:
        return None if self.last_read is None else float(self.series.celsius[self.last_read])

    @property
    def rise_k_per_day(self) -> float | None:
        return None if self.last_read is None else _known(self.rises_k_per_day[self.last_read])

    @property
    def peak_celsius(self) -> float | None:
        return None if self.last_read is None else float(np.nanmax(self.series.celsius))


@dataclass(frozen=True, eq=False)
class Assessment:
    history: History
    channels: list[Outcome]
    events: list[Event]  # in the order of the scans

    @property
    def state(self) -> int:
        return max(outcome.state for outcome in self.channels)


def assess(
    history: History, box: Box | None = None, overrides: Mapping[str, str] | None = None
) -> Assessment:
    """The limits are the defaults, but for those in `box` and, over them, in `overrides`."""
    channels = [
        _follow(history, series, limits_for(history, series, box, overrides or {}))
        for series in history.channels
    ]
    events = [event for outcome in channels for event in outcome.events]
    return Assessment(history, channels, sorted(events, key=lambda event: event.scan))


def _follow(history: History, series: Series, limits: Limits) -> Outcome:
    alarm = Alarm(limits)
    events = []
    rises = np.full(len(series.celsius), np.nan)
    before = (CLEAR, CLEAR, CLEAR)
    last_read = None
    for scan, time_s, celsius in _scans(history, series):
        if scan in history.splices:
            alarm.splice()
        if not math.isnan(celsius):
            alarm.sample(time_s, round(celsius * 1e6))
            last_read = scan
            if alarm.rate is not None:
                rises[scan] = alarm.rate / 1e6
        elif scan in series.faults:
            alarm.fail(series.faults[scan] == STATUS_NAMES[OVER_RANGE])
        states = (alarm.level, alarm.rise, alarm.fault)
        if states != before:
            events += [
                Event(scan, series, kind, state, _known(celsius), _known(rises[scan]))
                for kind, state, old in zip(KINDS, states, before, strict=True)
                if state != old
            ]
            before = states
    return Outcome(history, series, limits, events, rises, *before, last_read)


def _scans(history: History, series: Series) -> Iterator[tuple[int, int, float]]:
    """As Python's own numbers, which the firmware's arithmetic needs: they never overflow."""
    times_s, celsius = history.times_s.tolist(), series.celsius.tolist()
    return zip(range(len(times_s)), times_s, celsius, strict=True)


def _known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)
