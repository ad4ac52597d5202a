"""The calibration record: one HTML page that holds its own plots, fit to print and sign."""

import hashlib
from pathlib import Path

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, NullFormatter

from probebox_tools.calibration.fitting import Fit
from probebox_tools.calibration.record import Record
from probebox_tools.pages import COLOURS, drawing, inline_image, render

_MOST_LISTED = 400
_FORMULAS = {
    "beta": "1/T = 1/t0_k + ln(R/r0_ohm)/b_k",
    "bc": "1/(T + c_k) = 1/(t0_k + c_k) + ln(R/r0_ohm)/b_k",
    "steinhart-hart": "1/T = a + b·ln R + c·(ln R)³",
    "inflection": "10⁴/T = a0 + a1·x + a2·x³ + a3·x⁴, with x = ln R − ln_r0",
    "poly": "1/T = a0 + a1·x + a2·x² + …, with x = ln(R/r0_ohm)",
}


def report_page(record: Record, file: Path, name: str | None) -> str:
    points, fit = record.points, record.fit
    listed = np.arange(len(points.lines))
    if len(listed) > _MOST_LISTED:
        listed = np.sort(np.argsort(-abs(fit.residuals_k))[:30])
    rows = zip(points.lines, points.celsius, points.ohms, 1e3 * fit.residuals_k, strict=True)
    every_row = list(rows)
    return render(
        "probebox_tools.calibration",
        "record.html",
        record=record,
        fit=fit,
        name=name or file.stem,
        file=file.name,
        sha256=hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else None,
        formula=_FORMULAS[fit.model],
        rows=[every_row[n] for n in listed],
        suspect_lines={suspect.line for suspect in record.suspects},
        chosen_plot=_chosen_plot(record),
        models_plot=_models_plot(record),
    )


def _residuals(axes: Axes, record: Record, fit: Fit) -> None:
    many = len(fit.celsius) > 500
    axes.axhline(0, color="black", linewidth=0.6)
    axes.plot(
        fit.celsius, 1e3 * fit.residuals_k, ".", ms=1 if many else 5, alpha=0.4 if many else 1
    )
    axes.margins(y=0.1)
    suspect = np.isin(record.points.lines, [suspect.line for suspect in record.suspects])
    if suspect.any():
        style = {"color": COLOURS[1], "fillstyle": "none", "ms": 9, "label": "suspect"}
        axes.plot(fit.celsius[suspect], 1e3 * fit.residuals_k[suspect], "o", **style)  # type: ignore[arg-type]


def _chosen_plot(record: Record) -> Markup:
    fit = record.fit
    with drawing(7.2, 2.9) as figure:
        curve, residuals = figure.subplots(1, 2, width_ratios=(2, 3))
        ln_ohm = np.linspace(fit.ln_ohm.min(), fit.ln_ohm.max(), 200)
        curve.plot(fit.celsius, record.points.ohms, ".", ms=4)
        curve.plot(fit.curve.celsius_at_ln(ln_ohm), np.exp(ln_ohm), color="black", linewidth=0.7)
        if np.ptp(ln_ohm) > 3:
            curve.set_yscale("log")
        curve.yaxis.set_major_formatter(EngFormatter(unit="Ω"))
        curve.yaxis.set_minor_formatter(NullFormatter())
        curve.set(title="Curve", xlabel="°C")
        if band := record.uncertainty(100):
            celsius, mk = (np.array([point[key] for point in band]) for key in ("celsius", "mk"))
            residuals.fill_between(celsius, -mk, mk, alpha=0.2, lw=0, label="curve, 95 %")
        _residuals(residuals, record, fit)
        residuals.set(title="Observed − calculated", xlabel="°C", ylabel="mK")
        if band or record.suspects:
            figure.legend(loc="outside lower right", ncols=2, fontsize=9)
        return inline_image(figure, f"The {fit.model} curve, and its residuals by temperature")


def _models_plot(record: Record) -> Markup:
    fits = [candidate.fit for candidate in record.candidates if candidate.fit]
    rows = (len(fits) + 1) // 2
    with drawing(7.2, 1.9 * rows) as figure:
        for place, fit in enumerate(fits, 1):
            axes = figure.add_subplot(rows, 2, place)
            _residuals(axes, record, fit)
            chosen = " (chosen)" if fit is record.fit else ""
            axes.set(title=fit.model + chosen, xlabel="°C", ylabel="mK")
        return inline_image(figure, "The residuals of each model by temperature")
