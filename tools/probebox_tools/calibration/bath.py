"""Taking one calibration point: waiting for the string to settle, then averaging it."""

import time
from collections import deque
from collections.abc import Callable
from statistics import fmean, median, stdev
from typing import Any, NamedTuple

from probebox_tools.boxfile import Channel
from probebox_tools.errors import JobError
from probebox_tools.link import Link

_SCAN_S = 5.0  # any faster, and the scans themselves warm the beads
_LEAST_WINDOW_S = 60.0
_PATIENCE_S = 3600.0
_PAUSE_S = 1800  # after the last scan, the box goes back to its watch by itself

Scan = dict[int, dict[str, Any]]


class Progress(NamedTuple):
    waited_s: float
    celsius: float  # the string's mean
    channel: int  # the one that moves most
    movement_mk: float | None  # None until a whole window has been watched


class Average(NamedTuple):
    celsius: float  # by the curve that the box has now
    scatter_mk: float
    ohms: float


class Bench:
    """`channels` are as the box holds them. A steady one moves `steady_mk` at most in a window."""

    def __init__(self, link: Link, channels: dict[int, Channel], steady_mk: float) -> None:
        self._link = link
        self._channels = channels
        self._steady_mk = steady_mk
        self._scanned_s = -_SCAN_S
        self._noise_mk: dict[int, float] = {}
        # What a probe moves in one time constant is about what it has still to go.
        lags_s = (channel.thermistor.lag_s(25) for channel in channels.values())
        self.window_s = max(_LEAST_WINDOW_S, *lags_s)
        self.faults: dict[int, str] = {}  # the channels that sit this point out, and why

    def pause(self, paused: bool = True) -> None:
        """Keep the bath out of the box's log and alarms, and its display from warming a bead."""
        self._link.ask("pause", _PAUSE_S * paused)

    def unix_s(self) -> int:
        return self._link.ask("hello")["unix_s"] or round(time.time())

    def settle(self, show: Callable[[Progress], None]) -> dict[int, float]:
        """Wait until every working channel is steady. Returns what each then reads, in °C."""
        scans: deque[Scan] = deque(maxlen=3 * round(self.window_s / _SCAN_S / 3))
        started_s = self._link.seconds()
        while True:
            scans.append(self._scan())
            full = len(scans) == scans.maxlen
            series = self._series(list(scans))
            waited_s = self._link.seconds() - started_s
            if not series and (full or not any(map(_works, scans[-1].values()))):
                faults = ", ".join(f"{n} is {status}" for n, status in self.faults.items())
                raise JobError(f"No channel gives a reading: {faults}. Check the string's plug.")
            if not series:
                continue
            moved = dict.fromkeys(series, 0.0)
            if full:
                self._noise_mk = {n: _noise_mk(values) for n, values in series.items()}
                moved = {
                    n: max(0.0, _movement_mk(values) - 2 * self._noise_mk[n])
                    for n, values in series.items()
                }
            worst = max(moved, key=moved.__getitem__)
            latest_c = fmean(values[-1] for values in series.values())
            show(Progress(waited_s, latest_c, worst, moved[worst] if full else None))
            if full and moved[worst] <= self._steady_mk:
                return {number: fmean(values) for number, values in series.items()}
            if waited_s > _PATIENCE_S + self.window_s:
                raise JobError(
                    f"Channel {worst} still moves {moved[worst]:.1f} mK in {self.window_s:.0f} s, "
                    "after an hour. Stir the bath, allow more with --steady, or choose the "
                    "other channels with --channel. The points taken so far are saved."
                )

    def average(self, settled_c: dict[int, float], count: int) -> dict[int, Average] | None:
        """None if a channel has failed or moved since it settled: the point must be retaken."""
        scans = [self._scan() for _ in range(count)]
        unix_s = self._link.ask("hello")["unix_s"]
        averages = {}
        for number, settled in settled_c.items():
            readings = [scan[number] for scan in scans]
            if not all(map(_works, readings)):
                return None
            values = [reading["celsius"] for reading in readings]
            allowed_mk = 3 * (self._steady_mk + self._noise_mk.get(number, 0))
            if 1e3 * max(abs(fmean(values) - settled), stdev(values) / 2) > allowed_mk:
                return None
            ohms = fmean(reading["ohms"] for reading in readings)
            thermistor = self._channels[number].thermistor
            if "dissipation_mw_per_k" in thermistor.keys:
                # The box has taken the overheat off the temperature, but not off the ohms.
                ohms = thermistor.ohms(fmean(values), unix_s)
            averages[number] = Average(fmean(values), 1e3 * stdev(values), ohms)
        return averages

    def _scan(self) -> Scan:
        self._link.wait(max(0.0, self._scanned_s + _SCAN_S - self._link.seconds()))
        self._scanned_s = self._link.seconds()
        self.pause()
        scan = {reading["channel"]: reading for reading in self._link.read()}
        if not scan.keys() >= self._channels.keys():
            raise JobError("The box was turned to another string. Run the command again.")
        return {number: scan[number] for number in self._channels}

    def _series(self, scans: list[Scan]) -> dict[int, list[float]]:
        self.faults = {
            number: "bridge-drift" if reading["status"] == "ok" else reading["status"]
            for scan in scans
            for number, reading in scan.items()
            if not _works(reading)
        }
        working = (number for number in self._channels if number not in self.faults)
        return {number: [scan[number]["celsius"] for scan in scans] for number in working}


def _works(reading: dict[str, Any]) -> bool:
    return reading["status"] == "ok" and "bridge-drift" not in reading["marks"]


def _noise_mk(celsius: list[float]) -> float:
    """The ADC's noise, from the median bend between readings, which a drift does not raise."""
    bends = (a - 2 * b + c for a, b, c in zip(celsius, celsius[1:], celsius[2:], strict=False))
    return 1e3 * median(map(abs, bends)) / 1.65


def _movement_mk(celsius: list[float]) -> float:
    """From the means of the window's thirds, which see a bath turn round where a slope cannot."""
    third = len(celsius) // 3
    means = [fmean(celsius[n * third : (n + 1) * third]) for n in range(3)]
    return 1.5e3 * (max(means) - min(means))
