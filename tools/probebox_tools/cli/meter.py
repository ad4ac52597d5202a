import sys
from pathlib import Path

import click

from probebox.panel.meter import Meter
from probebox.settings import section
from probebox_tools.boxfile import editing, load_box, put_keys
from probebox_tools.cli.options import FILE, NUMBER, POSITIVE, note, port_option
from probebox_tools.errors import InputError
from probebox_tools.files import check_writable
from probebox_tools.link import Link, connect, pushing
from probebox_tools.link.trimming import marks_c, trims


@click.command("meter")
@click.argument("path", metavar="[BOX]", type=FILE, required=False)
@click.option("--at", type=NUMBER, multiple=True, metavar="CELSIUS", help="Go to this mark only.")
@click.option("--steps", type=click.IntRange(2, 33), default=7, help="Marks to visit. Default: 7.")
@click.option("--dwell", type=POSITIVE, metavar="SECONDS", help="Move on by time, not by Enter.")
@click.option("--trim", is_flag=True, help="Ask what the needle shows, and write the trims to BOX.")
@port_option
def command(
    path: Path | None,
    at: tuple[float, ...],
    steps: int,
    dwell: float | None,
    trim: bool,
    port: str | None,
) -> None:
    """Step the needle along its scale, with the trims of BOX, or else those on the box.

    \b
    Example:
      probebox meter box.toml --trim
    """
    if trim and (path is None or at):
        raise InputError("--trim needs a box file to write to, and visits the marks itself.")
    if path and trim:
        check_writable(path)
    box = load_box(path) if path else None
    with connect(port) as link:
        box = box or pushing.pull(link)
        keys = box.settings("meter") if box else section({}, "meter")
        marks = at or marks_c(keys, steps)
        low_c, high_c = float(keys["low_c"]), float(keys["high_c"])
        for celsius in at:
            if not low_c <= celsius <= high_c:
                note(
                    f"{celsius:g} °C is off the scale, which runs from {low_c:g} to {high_c:g} °C."
                )
        meter = Meter(keys)
        try:
            seen = [_visit(link, meter, celsius, trim, dwell) for celsius in marks]
        finally:
            link.ask("needle")
    if path and trim:
        with editing(path) as document:
            put_keys(document, "meter", trims(keys, seen))
        click.echo(f"Wrote the trims to {path}. Trim again to refine them, then push it.")


def _visit(link: Link, meter: Meter, celsius: float, ask: bool, dwell: float | None) -> float:
    duty = meter.duty(round(celsius * 1e6))
    link.ask("needle", duty)
    said = f"Needle at {celsius:g} °C ({duty / 655.35:.2f} % drive)."
    if ask:
        return float(click.prompt(f"{said} It shows", default=f"{celsius:g}", type=NUMBER))
    if dwell is None and sys.stdin.isatty():
        click.prompt(f"{said} Enter to go on", default="", show_default=False)
    else:
        click.echo(said)
        link.wait(dwell or 2)
    return celsius
