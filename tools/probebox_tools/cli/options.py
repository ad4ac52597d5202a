"""Options, value types and output that several commands share."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

_F = TypeVar("_F", bound=Callable[..., Any])

FILE = click.Path(dir_okay=False, path_type=Path)

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON value and nothing else."
)
port_option = click.option(
    "--port",
    metavar="PORT",
    envvar="PROBEBOX_PORT",
    help="A serial port, a pyserial URL, or sim:FOLDER. Default: the one attached box.",
)


def together(*options: Callable[[_F], _F]) -> Callable[[_F], _F]:
    """Several options as one decorator, in the order that --help lists them."""

    def decorate(function: _F) -> _F:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


class _Number(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """Unlike click's FLOAT, this refuses nan and inf."""

    name = "number"

    def __init__(self, positive: bool) -> None:
        self._positive = positive

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            number = float(str(value).replace("−", "-"))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a number.", param, ctx)
        if self._positive and number <= 0:
            self.fail(f"{value} must be above zero.", param, ctx)
        return number


NUMBER = _Number(positive=False)
POSITIVE = _Number(positive=True)


class _Range(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    name = "LO:HI"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[float, float]:
        if isinstance(value, tuple):
            return value
        if value.count(":") != 1:
            self.fail(f"{value!r} is not a range. Write it in °C, as 10:70.", param, ctx)
        low, high = (NUMBER.convert(end, param, ctx) for end in value.split(":"))
        if not -273.15 < low < high:
            self.fail(f"{value} must run from a lower to a higher °C.", param, ctx)
        return low, high


RANGE = _Range()


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))


def note(message: str) -> None:
    """A remark for the person, kept off standard output."""
    click.echo(message, err=True)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 0
) -> None:
    """Columns aligned right, but for the last `text_columns`."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    first_text = len(header) - text_columns
    for line in lines:
        cells = (
            cell.ljust(width) if n >= first_text else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        click.echo("  ".join(cells).rstrip())


def shown(value: float | None, places: int, sign: str = "") -> str:
    """A number for a table, or a dash where there is none."""
    return "-" if value is None else f"{value:{sign}z.{places}f}"
