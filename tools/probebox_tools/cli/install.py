import click

from probebox_tools import sources
from probebox_tools.cli.options import json_option, note, port_option, print_json


@click.command("install")
@click.option(
    "--board",
    metavar="NAME|FILE",
    help=f"{', '.join(sources.board_names())}, or your own board file. "
    f"Default: what the box has, or {sources.DEFAULT_BOARD}.",
)
@port_option
@json_option
def command(board: str | None, port: str | None, as_json: bool) -> None:
    """Put the firmware on a Pico or Pico 2 that has MicroPython 1.25 or later.

    Calibration and log are kept. If it is interrupted, run it again.

    \b
    Example:
      probebox install --board pico_ads1115
    """
    from probebox_tools.link.installing import install

    hello = install(port, board, note)
    if as_json:
        print_json({key: hello[key] for key in ("firmware", "board", "machine", "name")})
        return
    calibration = f"the calibration of {hello['name']}" if hello["name"] else "no calibration yet"
    click.echo(f"Firmware {hello['firmware']} is running on {hello['board']}, with {calibration}.")
