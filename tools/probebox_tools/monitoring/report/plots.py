"""The report's pictures. Each is small enough to be read on a phone."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.lines import Line2D

from probebox.watch.alarm import STATE_NAMES
from probebox.watch.trend import DAY_S
from probebox_tools.monitoring.assessment import Assessment, Outcome
from probebox_tools.monitoring.history import History
from probebox_tools.monitoring.report import thinning
from probebox_tools.monitoring.report.thinning import Floats
from probebox_tools.monitoring.timeline import Axis, axis, seconds_between
from probebox_tools.monitoring.verdict import duration, rank
from probebox_tools.pages import COLOURS, drawing, inline_image

_WIDTH_IN, _HEIGHT_IN = 4.8, 3.7
_INCHES_A_NAME = 0.17
_MOST_NAMES = 48
_LIMIT_COLOURS = ("#9a6700", "#bc4c00", "#a40e26")  # watch, act and critical
_LEADING = (COLOURS[6], COLOURS[0], COLOURS[2], COLOURS[3])  # none looks like a limit
_GREY = "#c3c9d0"
_RECENT_DAYS = 30
_LEAST_SCALE_K = 10  # or the noise on even ground would look like fire
# For ticks that are years, months, days, hours, minutes and seconds; then for the first of each.
_TICKS = ("%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%H:%M:%S")
_FIRST_TICKS = ("%Y", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M:%S")


class Picture(NamedTuple):
    title: str
    image: Markup
    caption: str


def pictures(assessment: Assessment) -> list[Picture]:
    """The depth profile, the heat map and the trends, of the channels that have temperatures."""
    history, time = assessment.history, axis(assessment.history)
    read = [outcome for outcome in assessment.channels if outcome.last_read is not None]
    if not read:
        return []
    ranked = sorted(read, key=rank, reverse=True)
    rows = _rows(read, ranked)
    found = [_profile(history, rows, ranked[0])]
    if history.last == 0:
        return found
    found.append(_heat_map(history, time, rows))
    spans = {"": time}
    if np.ptp(time.seconds) > 3 * _RECENT_DAYS * DAY_S and not history.by_hand:
        spans[f", last {_RECENT_DAYS} days"] = time.since(time.seconds[-1] - _RECENT_DAYS * DAY_S)
    for suffix, span in spans.items():
        celsius = [outcome.series.celsius for outcome in ranked]
        image = _trend(history, span, ranked, celsius, "°C", ranked[0].limits.level)
        found.append(Picture(f"Temperature{suffix}", image, _trend_caption(ranked)))
        rises = [outcome.rises_k_per_day for outcome in ranked]
        if np.isfinite(rises).any():
            image = _trend(history, span, ranked, rises, "K/day", ranked[0].limits.rise)
            caption = "The change over the day before, or the mean rate across a longer step."
            found.append(Picture(f"Rate of rise{suffix}", image, caption))
    return found


class _Rows(NamedTuple):
    """Channels from the top down: at their depths, or evenly by name if depths will not do."""

    outcomes: list[Outcome]
    places: Floats
    by_depth: bool
    remark: str

    @property
    def height_in(self) -> float:
        return max(_HEIGHT_IN, 0 if self.by_depth else 1 + _INCHES_A_NAME * len(self.outcomes))

    @property
    def edges(self) -> Floats:
        places = self.places
        if len(places) == 1:
            return np.array([places[0] - 0.5, places[0] + 0.5])
        middles = (places[:-1] + places[1:]) / 2
        return np.array([2 * places[0] - middles[0], *middles, 2 * places[-1] - middles[-1]])

    def label(self, axes: Axes) -> None:
        axes.set_ylim(self.edges[-1], self.edges[0])
        if self.by_depth:
            axes.set_ylabel("Depth, m")
        else:
            axes.set_yticks(self.places, [_short(o.series.label) for o in self.outcomes], size=8)


def _rows(read: list[Outcome], ranked: list[Outcome]) -> _Rows:
    deep = {o.series.depth_m: o for o in read if o.series.depth_m is not None}
    others = [o for o in read if o.series.depth_m is None]
    distinct = len(deep) + len(others) == len(read)
    if distinct and len(deep) > max(1, len(others)) and ranked[0] not in others:
        remark = f" Columns with no depth, left out: {len(others)}." * bool(others)
        return _Rows([deep[depth] for depth in sorted(deep)], np.array(sorted(deep)), True, remark)
    shown = [outcome for outcome in read if outcome in ranked[:_MOST_NAMES]]
    shown.sort(key=lambda o: -math.inf if o.series.depth_m is None else o.series.depth_m)
    remark = f" Only the {_MOST_NAMES} worst channels are shown." * (len(shown) < len(read))
    return _Rows(shown, np.arange(len(shown), dtype=float), False, remark)


def _profile(history: History, rows: _Rows, worst: Outcome) -> Picture:
    scans = {history.last: "last scan"} | _earlier_scans(history)
    with drawing(_WIDTH_IN, rows.height_in) as figure:
        axes = figure.subplots()
        peaks = np.array([outcome.peak_celsius for outcome in rows.outcomes])
        axes.plot(peaks, rows.places, "|", color=COLOURS[1], label="highest ever", zorder=5)
        for n, (scan, label) in enumerate(scans.items()):
            axes.plot(
                [outcome.series.celsius[scan] for outcome in rows.outcomes],
                rows.places,
                "o-" if rows.by_depth else "o",
                color=(COLOURS[6], COLOURS[0], COLOURS[5])[n],
                markersize=3 if n else 4.5,
                linewidth=1 if n else 1.8,
                label=label,
                zorder=4 - n / 2,
            )
        for name, colour, limit in _limits_in_sight(worst.limits.level, peaks.max()):
            axes.axvline(limit, color=colour, linestyle="--", linewidth=1)
            axes.text(
                limit,
                1.01,
                name,
                color=colour,
                ha="center",
                size=9,
                transform=axes.get_xaxis_transform(),
            )
        axes.set_xlabel("°C")
        rows.label(axes)
        figure.legend(loc="outside lower center", ncols=2, fontsize=9)
        image = inline_image(figure, f"Temperature of each channel of {history.label}")
    title = "Depth profile" if rows.by_depth else "Profile"
    return Picture(title, image, f"The last scan was at {history.when(history.last)}.{rows.remark}")


def _earlier_scans(history: History) -> dict[int, str]:
    """The last two visits, or the scans nearest to a day and to a week ago."""
    last = history.last
    if history.by_hand:
        scans = [scan for scan in (last - 1, last - 2) if scan >= 0]
    else:
        ago_s = np.where(
            history.dated == history.dated[last], history.times_s[last] - history.times_s, np.inf
        )
        scans = [int(np.argmin(np.abs(ago_s - days * DAY_S))) for days in (1, 7)]
    labels = {}
    for scan in scans:
        if seconds := seconds_between(history, scan, last):
            labels[scan] = f"{duration(seconds / DAY_S)} before"
        elif scan != last and history.dated[scan]:
            labels[scan] = history.when(scan)[:10]
    return labels


def _heat_map(history: History, time: Axis, rows: _Rows) -> Picture:
    edges_s, celsius = thinning.bands(time, [outcome.series.celsius for outcome in rows.outcomes])
    with drawing(_WIDTH_IN, rows.height_in) as figure:
        axes = figure.subplots()
        axes.grid(False)
        axes.set_facecolor(_GREY)
        mesh = axes.pcolormesh(edges_s / DAY_S, rows.edges, celsius, cmap=colormaps["inferno"])
        low, high = mesh.get_clim()
        mesh.set_clim(low, max(high, low + _LEAST_SCALE_K))
        figure.colorbar(mesh, label="°C", aspect=30, pad=0.02)
        rows.label(axes)
        _label_time(axes, history, time, most_ticks=5 if rows.by_depth else 4)
        image = inline_image(figure, f"Heat map of {history.label}, by channel and time")
    shows = (
        "Each visit fills the time nearest to it"
        if history.by_hand
        else "Each patch has its highest reading"
    )
    caption = f"{shows}, and grey is no reading.{rows.remark}"
    if left_out := history.last + 1 - len(time.scans):
        caption += f" Undated scans, left out of the plots against time: {left_out:,}."
    return Picture("Heat map", image, caption)


def _trend(
    history: History,
    time: Axis,
    ranked: list[Outcome],
    values: list[Floats],
    unit: str,
    limits: Sequence[int],
) -> Markup:
    with drawing(_WIDTH_IN, _HEIGHT_IN) as figure:
        axes = figure.subplots()
        lines: list[Line2D] = []
        for n, series in enumerate(values):
            seconds, shown = thinning.line(time, series)
            leads = n < len(_LEADING)
            lines += axes.plot(
                seconds / DAY_S,
                shown,
                color=_LEADING[n] if leads else _GREY,
                linewidth=1.3 if leads else 0.7,
                marker="o",
                markersize=3 if leads else 2,
                markevery=None if history.by_hand else _alone(shown),
                zorder=3 - n / len(values),
            )
        for name, colour, limit in _limits_in_sight(limits, axes.dataLim.ymax):
            axes.axhline(limit, color=colour, linestyle="--", linewidth=1, zorder=4)
            axes.text(
                1.01,
                limit,
                name,
                color=colour,
                va="top" if name == "watch" else "bottom",  # apart, however close the limits
                size=9,
                transform=axes.get_yaxis_transform(),
            )
        axes.set_ylabel(unit)
        _label_time(axes, history, time, most_ticks=6)
        names = [_short(outcome.series.label) for outcome in ranked[: len(_LEADING)]]
        figure.legend(lines[: len(names)], names, loc="outside lower center", ncols=2, fontsize=9)
        return inline_image(figure, f"{unit} against time for {history.label}")


def _alone(values: Floats) -> list[int]:
    """The points with no neighbour, which a line would not show."""
    known = np.pad(np.isfinite(values), 1)
    return [int(n) for n in np.flatnonzero(known[1:-1] & ~known[:-2] & ~known[2:])]


def _trend_caption(ranked: list[Outcome]) -> str:
    grey = f"The {len(_LEADING)} worst channels are named, and the rest are grey. "
    return (
        grey * (len(ranked) > len(_LEADING)) + f"The limits are those of {ranked[0].series.label}."
    )


def _limits_in_sight(limits: Sequence[int], highest: float) -> list[tuple[str, str, float]]:
    """Those that were reached, and the next."""
    values = [limit / 1e6 for limit in limits]
    count = 1 + sum(value <= highest for value in values)
    return list(zip(STATE_NAMES[1:], _LIMIT_COLOURS, values[:count], strict=False))


def _label_time(axes: Axes, history: History, time: Axis, most_ticks: int) -> None:
    if not time.dated:
        axes.set_xlabel("Days logged (some dates are missing or wrong)")
        return
    # Matplotlib counts days from 1970 too.
    locator = AutoDateLocator(minticks=2, maxticks=most_ticks)  # type: ignore[no-untyped-call]
    formatter = ConciseDateFormatter(  # type: ignore[no-untyped-call]
        locator, formats=_TICKS, zero_formats=_FIRST_TICKS, show_offset=False
    )
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(formatter)
    days = np.array([time.seconds.min(), time.seconds.max()], "datetime64[s]").astype(
        "datetime64[D]"
    )
    axes.set_xlabel(" to ".join(map(str, np.unique(days))) + ", UTC" * history.utc)


def _short(name: str, most: int = 24) -> str:
    return name if len(name) <= most else f"{name[: most // 2 - 1]}…{name[-most // 2 :]}"
