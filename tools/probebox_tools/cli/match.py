from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from probebox_tools.cli.options import (
    FILE,
    POSITIVE,
    RANGE,
    json_option,
    note,
    print_json,
    print_table,
)
from probebox_tools.design.batch import Batch, check_measured, read_batch
from probebox_tools.design.linear import Range
from probebox_tools.design.matching import Match, Measured, exact_match, standard_match
from probebox_tools.design.notation import ohms, significant
from probebox_tools.design.sorting import agreeing_sets
from probebox_tools.design.standard import SERIES
from probebox_tools.errors import InputError

_PAPER_RANGE_C = (20.0, 70.0)


def _pair(ctx: click.Context, param: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    if text.count(",") != 1:
        raise click.BadParameter(f"{text!r} is not two resistances. Write ohms, as 1000,200.5.")
    return [POSITIVE.convert(part, param, ctx) for part in text.split(",")]


@click.command()
@click.argument("file", type=FILE, required=False)
@click.option("--a", callback=_pair, metavar="COLD,HOT", help="One of a pair, in ohms.")
@click.option("--b", callback=_pair, metavar="COLD,HOT", help="The other.")
@click.option("--range", "range_c", type=RANGE, help="The pair's two °C. Default: 20:70.")
@click.option("--within-ohm", type=POSITIVE, help="Sort FILE into sets that agree this well.")
@click.option("--within-k", type=POSITIVE, help="The same, in kelvin.")
@click.option("--beta", type=POSITIVE, metavar="K", help="For --within-k at one temperature.")
@click.option("--common", is_flag=True, help="Bring all of FILE to one curve, with resistors.")
@click.option(
    "--series",
    type=click.Choice(list(SERIES), case_sensitive=False),
    default="E24",
    help="The standard values to choose from. Default: E24.",
)
@click.option("--plot", type=FILE, help="Draw the remaining mismatch: .png, .svg or .pdf.")
@json_option
def command(file: Path | None, series: str, plot: Path | None, as_json: bool, **given: Any) -> None:
    """Match a pair of thermistors, or a batch in FILE.

    FILE has a row for each thermistor, under a header such as: name, 20 °C, 70 °C

    \b
    Example:
      probebox match --a 1000,200 --b 950,190
      probebox match batch.csv --within-ohm 0.5
      probebox match batch.csv --common --series E96
    """
    _check_usage(file, plot, given)
    if file is None:
        thermistors = [_measured(name, given[name], given["range_c"]) for name in "ab"]
    else:
        batch = read_batch(file)
        if batch.ignored:
            note(f"{file}: left out, as not temperatures: {', '.join(map(repr, batch.ignored))}.")
        if not given["common"]:
            _sort(batch, given["within_ohm"], given["within_k"], given["beta"], as_json)
            return
        if len(batch.temperatures_c) < 2:
            raise InputError(f"{file}: --common needs resistances at two temperatures or more.")
        thermistors = batch.thermistors

    exact = exact_match(thermistors)
    standard = standard_match(exact, series)
    if plot:
        from probebox_tools.design.plots import plot_mismatch

        plot_mismatch(exact, standard, series, plot)
    if as_json:
        as_pair = file is None
        print_json(_summary(exact, as_pair) | {"standard": _summary(standard, as_pair)})
    else:
        _print_networks(exact, standard, series)


def _check_usage(file: Path | None, plot: Path | None, given: dict[str, Any]) -> None:
    jobs = [key for key in ("within_ohm", "within_k", "common") if given[key]]
    if file is None and (jobs or not (given["a"] and given["b"])):
        raise click.UsageError("Give a pair with both --a and --b, or a batch in FILE.")
    if file and (given["a"] or given["b"] or given["range_c"]):
        raise click.UsageError("--a, --b and --range are for a pair. Leave them out, or FILE.")
    if file and len(jobs) != 1:
        raise click.UsageError("Give FILE one of --within-ohm, --within-k and --common.")
    if given["beta"] and not given["within_k"]:
        raise click.UsageError("--beta serves only --within-k.")
    if plot and file and not given["common"]:
        raise click.UsageError("--plot draws what resistors leave. Use it with --common or a pair.")


def _measured(name: str, pair: list[float], range_c: Range | None) -> Measured:
    points = list(zip(range_c or _PAPER_RANGE_C, pair, strict=True))
    try:
        check_measured(points)
    except InputError as error:
        raise InputError(f"--{name}: {error}") from None
    return Measured(name, tuple(points))


def _summary(match: Match, as_pair: bool) -> dict[str, Any]:
    networks = {each.name: asdict(network) for each, network in match.pairs()}
    listed = {"thermistors": [{"name": name} | keys for name, keys in networks.items()]}
    return {
        **(networks if as_pair else listed),
        "curve": [{"celsius": celsius, "ohms": ohm} for celsius, ohm in match.curve()],
        "mismatch_ohm": max(match.spread_ohm()),
        "mismatch_k": max(match.spread_k()),
    }


def _print_networks(exact: Match, standard: Match, series: str) -> None:
    rows = (
        [*(ohms(ohm) for network in both for ohm in asdict(network).values()), each.name]
        for each, *both in zip(exact.thermistors, exact.networks, standard.networks, strict=True)
    )
    header = ("Parallel", "Series", f"{series} parallel", f"{series} series", "Thermistor")
    print_table(header, rows, text_columns=1)
    curve = ", ".join(f"{ohms(ohm)} at {celsius:g} °C" for celsius, ohm in exact.curve())
    click.echo(f"\nCommon curve: {curve}.")
    for label, match in (("exact", exact), (series, standard)):
        worst_k, at_c = max(zip(match.spread_k(), match.grid_c, strict=True))
        where = f" (at {at_c:g} °C)" if worst_k >= 0.0005 else ""
        click.echo(
            f"Worst mismatch, {label} values: {max(match.spread_ohm()):.3f} Ω, "
            f"{worst_k:.3f} K{where}."
        )


def _sort(
    batch: Batch, ohm: float | None, kelvin: float | None, beta_k: float | None, as_json: bool
) -> None:
    values, unit = (batch.ohms(), "ohm") if ohm else (batch.kelvins(beta_k), "k")
    sets, unmatched = [], []
    for rows in agreeing_sets(values, ohm or kelvin or 0):
        names = [batch.thermistors[row].name for row in rows]
        columns = zip(*(values[row] for row in rows), strict=True)
        if len(rows) > 1:
            sets.append((names, max(max(column) - min(column) for column in columns)))
        else:
            unmatched += rows
    alone = [batch.thermistors[row].name for row in sorted(unmatched)]
    if as_json:
        listed = [{"names": names, f"spread_{unit}": spread} for names, spread in sets]
        print_json({"sets": listed, "unmatched": alone})
        return
    lines = [
        (str(n), str(len(names)), significant(spread), ", ".join(names))
        for n, (names, spread) in enumerate(sets, 1)
    ]
    if lines:
        print_table(("Set", "Size", f"Spread {'Ω' if ohm else 'K'}", "Thermistors"), lines, 1)
    if alone:
        click.echo(f"Unmatched: {', '.join(alone)}")
