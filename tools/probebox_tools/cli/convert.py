import datetime
import math
import sys
from pathlib import Path
from typing import Any

import click

from probebox.thermometry import reading
from probebox.thermometry.bridge import FULL_SCALE
from probebox_tools.boxfile import Box, Channel, load_box
from probebox_tools.cli.options import FILE, json_option, note, print_json, print_table, shown
from probebox_tools.errors import InputError
from probebox_tools.files import decode_unicode


@click.command("convert", context_settings={"ignore_unknown_options": True})
@click.argument("path", metavar="BOX", type=FILE)
@click.argument("values", metavar="[VALUE]...", nargs=-1)
@click.option("--channel", type=int, required=True, help="The channel's input, from 1.")
@click.option("--string", help="The string, in a box file with several. Default: the first.")
@click.option(
    "--from",
    "unit",
    type=click.Choice(["ohms", "mv", "code"], case_sensitive=False),
    required=True,
    help="The thermistor's own ohms, the bridge's millivolts, or the code 2²³·E/V.",
)
@click.option(
    "--date",
    type=click.DateTime(["%Y-%m-%d"]),
    help="The day that a curve's drift terms are applied for. Default: today.",
)
@json_option
def command(
    path: Path,
    values: tuple[str, ...],
    channel: int,
    string: str | None,
    unit: str,
    date: datetime.datetime | None,
    as_json: bool,
) -> None:
    """Convert values as the box would, beside the exact formula.

    With no values, they are read from standard input, one a line.

    \b
    Example:
      probebox convert box.toml --channel 1 --from mv 326.27 -55.78
    """
    box = load_box(path)
    day = date.replace(tzinfo=datetime.UTC) if date else datetime.datetime.now(datetime.UTC)
    converter = _Converter(box, box.channel(channel, string), int(day.timestamp()))
    given = [(f"value {n}", text) for n, text in enumerate(values, 1)] or _standard_input()
    results = [converter.convert(unit, _number(place, text, unit)) for place, text in given]
    if as_json:
        print_json(results)
        return
    print_table(
        [unit, "ADC code", "box °C", "exact °C", "status"],
        (
            [
                text,
                str(result["code"]),
                shown(result["celsius"], 6),
                shown(result["exact_celsius"], 6),
                ", ".join([result["status"], *result["marks"]]),
            ]
            for (_, text), result in zip(given, results, strict=True)
        ),
        text_columns=1,
    )


def _standard_input() -> list[tuple[str, str]]:
    if sys.stdin is None:
        raise InputError("Give values after the options, or on standard input.")
    if sys.stdin.isatty():
        note("Type one value a line, then Ctrl-D (on Windows, Ctrl-Z and Enter).")
    try:
        lines = decode_unicode(sys.stdin.buffer.read()).split("\n")
    except UnicodeDecodeError:
        raise InputError("Standard input is not text. Give one number a line.") from None
    return [(f"line {n}", line.strip()) for n, line in enumerate(lines, 1) if line.strip()]


def _number(place: str, text: str, unit: str) -> float:
    if text.startswith("--"):
        raise click.NoSuchOption(text)
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{place}: {text[:40]!r} is not a number. Use a decimal point, no unit.")
    if unit == "ohms" and value < 0:
        raise InputError(f"{place}: {text} Ω is negative.")
    if unit == "code" and (value != int(value) or not -FULL_SCALE <= value < FULL_SCALE):
        raise InputError(f"{place}: {text} is not a code, a whole number from -8388608 to 8388607.")
    return value


class _Converter:
    def __init__(self, box: Box, channel: Channel, unix_s: int) -> None:
        self._bridge = box.bridge
        self._channel = channel
        try:
            self._lookup = box.lookup(channel, unix_s)
        except ValueError:
            raise InputError(f"{box.source}: by that date, drift has ruined the curve.") from None
        self._curve = channel.thermistor.exact(unix_s)

    def convert(self, unit: str, value: float) -> dict[str, Any]:
        bridge, channel = self._bridge, self._channel
        if unit == "ohms":
            ohms, exact_code = value, bridge.code(channel.leg_ohm(value))
        else:
            exact_code = bridge.code_of_mv(value) if unit == "mv" else value
            exact_code = min(max(exact_code, -FULL_SCALE), FULL_SCALE)
            ohms = channel.thermistor_ohm(bridge.leg_ohm(exact_code))
        code = min(max(round(exact_code), -FULL_SCALE), FULL_SCALE - 1)
        result = self._lookup.read(code)
        microdegrees = result.microdegrees
        good = microdegrees is not None
        return {
            "code": code,
            "celsius": None if microdegrees is None else microdegrees / 1e6,
            "exact_celsius": self._curve.celsius(ohms) if good else None,
            "status": reading.STATUS_NAMES[result.status],
            "marks": reading.mark_names(channel.thermistor.marks(microdegrees or 0) * good),
        }
