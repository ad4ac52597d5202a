import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from probebox_tools.cli import curve_options
from probebox_tools.cli.options import (
    FILE,
    POSITIVE,
    json_option,
    note,
    print_json,
    print_table,
    shown,
)

if TYPE_CHECKING:
    from probebox_tools.calibration.drift import Drift


@click.command("drift")
@click.argument("paths", metavar="FILE...", type=FILE, nargs=-1, required=True)
@click.option(
    "--tolerance",
    type=POSITIVE,
    default=50,
    metavar="MK",
    help="How far the latest curve may be out. Default: 50.",
)
@click.option("--quadratic", is_flag=True, help="Add terms in months squared.")
@curve_options.model_option
@curve_options.degree_option
@curve_options.table_options
@curve_options.into_options
@curve_options.plot_option
@json_option
def command(
    paths: tuple[Path, ...],
    tolerance: float,
    quadratic: bool,
    model: str,
    degree: int | None,
    into: Path | None,
    name: str | None,
    plot: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Fit how one thermistor's curve moves over dated calibrations.

    Each FILE is one that `fit` reads, with a column of dates or a date in its name. With --into,
    the latest curve is stored with drift terms, which the box applies by its clock.

    \b
    Example:
      probebox drift history.csv --tolerance 20 --plot drift.png
      probebox drift box.bath-*.csv --column ch3 --into box.toml --as S1-3
    """
    from probebox_tools.calibration.dated import read_calibrations
    from probebox_tools.calibration.drift import fit_drift
    from probebox_tools.calibration.storing import store_curve

    curve_options.check_into(into, name)
    curve_options.check_apart(plot, "--plot", *paths, into)
    degree = curve_options.degree_for(model, degree)
    calibrations = read_calibrations(list(dict.fromkeys(paths)), curve_options.hints_from(options))
    drift = fit_drift(calibrations, model, degree, 1 + quadratic)
    result = _summary(drift, tolerance)

    done = []
    if plot:
        from probebox_tools.calibration.plots import plot_drift

        plot_drift(drift, tolerance, plot)
        done.append(f"Wrote {plot}.")
    if into and name is not None:
        done += store_curve(into, name, drift.keys())
    if as_json:
        print_json(result)
    else:
        _show(drift, result)
    for line in [*result["remarks"], *done]:
        (note if as_json else click.echo)(line)


def _summary(drift: "Drift", tolerance_mk: float) -> dict[str, Any]:
    celsius, rate, doubt = drift.fastest()
    passed = drift.passes(tolerance_mk)
    remarks = [
        f"{points.source}: {remark}"
        for _, points in drift.calibrations
        for remark in points.remarks
    ]
    remarks = [*dict.fromkeys(remarks), *drift.remarks]
    if drift.since > datetime.date.today() + datetime.timedelta(days=1):  # time zones differ
        remarks.append(f"The calibration of {drift.since} lies in the future. Check that date.")
    if doubt is None:
        remarks.append("Two calibrations cannot tell drift from their own error. Add a third.")
    elif abs(rate) < doubt:
        remarks.append("The drift is within the scatter of the calibrations, and may not be real.")
    alone_mk = max(fit.rms_mk for fit in drift.fits)
    if len(drift.fits) > 3 and drift.rms_mk > max(2 * alone_mk, 1):
        straight = all(len(terms) == 1 for terms in drift.terms.values())
        remarks.append(
            "The calibrations stray from the drift terms more than their points scatter."
            + " If the plot shows a bend, try --quadratic." * straight
        )
    if passed and passed - drift.since > drift.since - drift.calibrations[0].date:
        remarks.append("That date lies further ahead than the calibrations reach back.")
    return {
        "model": drift.model,
        "since": str(drift.since),
        "constants": drift.constants,
        "drift": drift.terms,
        "range_c": drift.range_c,
        "rms_mk": drift.rms_mk,
        "fastest": {"celsius": celsius, "mk_per_year": rate, "uncertainty_mk_per_year": doubt},
        "tolerance_mk": tolerance_mk,
        "tolerance_passed": passed and str(passed),
        "calibrations": [
            {
                "date": str(date),
                "file": points.source,
                "points": len(points.celsius),
                "constants": fit.constants,
                "rms_mk": fit.rms_mk,
                "shift_mk": float(max(drift.shift_mk(fit.curve), key=abs)),
            }
            for (date, points), fit in zip(drift.calibrations, drift.fits, strict=True)
        ],
        "remarks": remarks,
    }


def _show(drift: "Drift", result: dict[str, Any]) -> None:
    from probebox_tools.calibration.drift import HORIZON_YEARS

    say = click.echo
    for source, taken_for in {p.source: p.taken_for for _, p in drift.calibrations}.items():
        curve_options.show_columns(source, taken_for)
    say()
    print_table(
        ["date", "points", "rms mK", "greatest shift mK"],
        (
            [c["date"], str(c["points"]), shown(c["rms_mk"], 2), shown(c["shift_mk"], 1, "+")]
            for c in result["calibrations"]
        ),
    )
    say(f'\nmodel = "{drift.model}"')
    for key, value in drift.constants.items():
        say(f"{key} = {value!r}")
    say(f"drift.since = {drift.since}")
    for key, terms in drift.terms.items():
        say(f"drift.{key} = {terms!r}")
    celsius, rate, doubt = result["fastest"].values()
    spread = "" if doubt is None else f" ± {doubt:.1f}"
    say(f"\nRms        {drift.rms_mk:.2f} mK over all the points, with the drift terms")
    say(f"Fastest    {rate:+.1f}{spread} mK a year on average, at {celsius:z.1f} °C")
    verdict = f"is not passed within {HORIZON_YEARS} years"
    if passed := result["tolerance_passed"]:
        tense = "was" if passed < str(datetime.date.today()) else "will be"
        verdict = f"{tense} passed on {passed}, unless the box applies the drift terms"
    say(f"Tolerance  {result['tolerance_mk']:g} mK {verdict}")
