from pathlib import Path
from typing import Any

import click

from probebox_tools.boxfile import load_box
from probebox_tools.boxfile.rules import warnings
from probebox_tools.cli.options import FILE, json_option, note, print_json


@click.command("check")
@click.argument("path", metavar="BOX", type=FILE)
@json_option
def command(path: Path, as_json: bool) -> None:
    """Check a box file, without touching a box.

    Each curve's resistance at 25 °C is shown, to hold against the data sheet.

    \b
    Example:
      probebox check box.toml
    """
    box = load_box(path)
    remarks = list(warnings(box))
    curves: dict[str, dict[str, Any]] = {}
    for name, curve in box.thermistors.items():
        coldest, hottest = (end / 1e6 for end in curve.table().span())
        curves[name] = {
            "model": curve.model,
            "r25_ohm": curve.ohms(25) if coldest <= 25 <= hottest else None,
            "reads_c": [max(coldest, -40.0), min(hottest, 200.0)],
        }
    strings = {string.name: len(string.channels) for string in box.strings}
    if as_json:
        print_json(
            {"name": box.name, "thermistors": curves, "strings": strings, "warnings": remarks}
        )
        return
    for remark in remarks:
        note(f"{path}: warning: {remark}")
    click.echo(f"{path}: good. {box.name}")
    for name, curve in box.thermistors.items():
        click.echo(f"  thermistor {name}: {curve.model}{_summary(curves[name])}")
    for name, count in strings.items():
        click.echo(f"  string {name}: {count} channel{'s' * (count > 1)}")


def _summary(curve: dict[str, Any]) -> str:
    at_25 = f", {curve['r25_ohm']:.1f} Ω at 25 °C" if curve["r25_ohm"] else ""
    return "{}, reads {:.0f} to {:.0f} °C".format(at_25, *curve["reads_c"])
