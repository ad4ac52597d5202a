"""The pictures of `drift` and `lag`."""

import datetime
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from numpy.polynomial.polynomial import polyval

from probebox_tools.calibration.drift import Drift
from probebox_tools.calibration.lag import Step
from probebox_tools.pages import COLOURS, drawing, save_figure
from probebox_tools.tables.roles import Floats

_MOST_STEPS_DRAWN = 6


def plot_drift(drift: Drift, tolerance_mk: float, path: Path) -> None:
    first, passed = drift.calibrations[0].date, drift.passes(tolerance_mk)
    watched = drift.since - first
    ahead = min((passed - drift.since) * 1.15, 4 * watched) if passed else watched
    taken = _days([date for date, _ in drift.calibrations])
    rows = (len(drift.terms) + 1) // 2
    with drawing(7.2, 3.2 + 1.6 * rows) as figure:
        places = figure.add_gridspec(1 + rows, 2, height_ratios=[2] + [1] * rows)
        axes = figure.add_subplot(places[0, :])
        measured = np.array([drift.shift_mk(fit.curve) for fit in drift.fits])
        fastest = int(np.argmin(abs(drift.celsius - drift.fastest()[0])))
        last = len(drift.celsius) - 1
        shown = (0, fastest if 0 < fastest < last else last // 2, last)
        for start, span, style in ((first, watched, "-"), (drift.since, ahead, "--")):
            dates = [start + span * n / 30 for n in range(31)]
            fitted = np.array([drift.shift_mk(drift.curve(date)) for date in dates])
            for colour, n in zip(COLOURS, shown, strict=False):
                axes.plot(_days(dates), fitted[:, n], style, color=colour, linewidth=1)
        for colour, n in zip(COLOURS, shown, strict=False):
            label = f"{drift.celsius[n]:z.1f} °C"
            axes.plot(taken, measured[:, n], "o", ms=4, color=colour, label=label)
        band = f"±{tolerance_mk:g} mK"
        axes.axhspan(-tolerance_mk, tolerance_mk, color="grey", alpha=0.12, lw=0, label=band)
        if passed and passed <= drift.since + ahead:
            axes.axvline(_days([passed])[0], color="black", linewidth=0.8, label=f"passed {passed}")
        axes.set(title=f"The temperature at a fixed resistance, less that of {drift.since}")
        axes.set_ylabel("mK")
        _date_axis(axes)
        figure.legend(loc="outside upper center", ncols=5, fontsize=9)

        dates = [first + watched * n / 30 for n in range(31)]
        for n, key in enumerate(drift.terms):
            axes = figure.add_subplot(places[1 + n // 2, n % 2])
            axes.plot(taken, [fit.constants[key] for fit in drift.fits], "o", ms=3, color="black")
            axes.plot(_days(dates), [drift.constant(key, date) for date in dates], linewidth=1)
            axes.set_ylabel(key)
            axes.tick_params(labelsize=8)
            _date_axis(axes)
        save_figure(figure, path)


def _days(dates: list[datetime.date]) -> Floats:
    return np.asarray(date2num(dates))  # type: ignore[no-untyped-call]


def _date_axis(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]


def plot_lag(steps: list[Step], terms: list[float], path: Path) -> None:
    drawn = steps[:_MOST_STEPS_DRAWN]
    rows = len(drawn) + (len(steps) > 1)
    with drawing(7.2, 0.4 + 1.9 * rows) as figure:
        places = figure.add_gridspec(rows, 2, width_ratios=(3, 2))
        for row, step in enumerate(drawn):
            seconds = step.recording.seconds
            curve, misses = (figure.add_subplot(places[row, column]) for column in (0, 1))
            fine = np.linspace(seconds[0], seconds[-1], 500)
            curve.plot(seconds - step.at_s, step.recording.celsius, ".", ms=3)
            curve.plot(fine - step.at_s, step.calculated_c(fine), color="black", linewidth=0.8)
            title = f"{Path(step.recording.source).name[:30]}: {step.lag_s:.4g} s"
            curve.set(title=title, xlabel="seconds from the step", ylabel="°C")
            misses.plot(seconds - step.at_s, 1e3 * step.residuals_k, ".", ms=3)
            misses.set(title="Observed − calculated", xlabel="seconds", ylabel="mK")
        if len(steps) > 1:
            axes = figure.add_subplot(places[-1, :])
            celsius = [step.end_c for step in steps]
            doubts_s = [step.lag_doubt_s for step in steps]
            axes.errorbar(celsius, [step.lag_s for step in steps], doubts_s, fmt="o", ms=4)
            fine = np.linspace(min(celsius) - 5, max(celsius) + 5, 100)
            axes.plot(fine, polyval(fine, terms), color="black", linewidth=0.8)
            axes.set(title="Time constant", xlabel="°C", ylabel="s")
        save_figure(figure, path)
