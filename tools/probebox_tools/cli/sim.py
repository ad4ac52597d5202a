import contextlib
import signal
import sys
import threading
from pathlib import Path

import click

from probebox_tools.cli.options import POSITIVE, note
from probebox_tools.errors import InputError

_MOST_DAYS = 800


@click.command("sim")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--modbus",
    metavar="PATH",
    type=click.Path(path_type=Path),
    help="Turn Modbus on, and make PATH a link to the box's RS-485 port.",
)
@click.option("--days", type=POSITIVE, help="Leave the box on battery for this long, then stop.")
def command(folder: Path, modbus: Path | None, days: float | None) -> None:
    """Run a simulated box, which keeps its flash in FOLDER, until stopped.

    Other commands reach it with --port sim:FOLDER. Edit FOLDER/world.toml to change what it is
    wired to.

    \b
    Example:
      probebox sim trial --modbus /tmp/rs485
      probebox sim trial --days 30
    """
    from probebox_tools.link.ports import sim_folder
    from probebox_tools.sim.folder import open_folder
    from probebox_tools.sim.server import Server, serial_link

    if days and (modbus or days > _MOST_DAYS):
        raise InputError(f"--days takes up to {_MOST_DAYS}, and does not go with --modbus.")
    folder = sim_folder(str(folder)) or folder  # as it is written after --port
    with open_folder(folder, modbus=modbus is not None) as box:
        if days:
            box.plug_usb(False)
            box.run(days * 86_400)
            click.echo(f"Ran sim:{folder} for {days:g} day{'s' * (days != 1)}.")
            return
        stop = threading.Event()
        for number in _stop_signals():
            signal.signal(number, lambda *_: stop.set())
        box.run(3)  # so that the first client finds every channel read
        with serial_link(modbus) if modbus else contextlib.nullcontext() as line:
            server = Server(box, line, note)
            click.echo(f"Serving --port sim:{folder} at {server.url}. Stop it with Ctrl-C.")
            if modbus:
                click.echo(f"Modbus RTU is on {modbus}. Any baud rate will do; use no parity.")
            server.serve(stop.is_set)


def _stop_signals() -> list[int]:
    """A closed terminal counts, or the --modbus link would be left to point at the next one."""
    numbers: list[int] = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
        numbers.append(signal.SIGHUP)
    return numbers
