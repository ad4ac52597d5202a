from pathlib import Path

import click

from probebox_tools import sources
from probebox_tools.boxfile.starter import starter
from probebox_tools.cli.options import FILE
from probebox_tools.errors import InputError
from probebox_tools.files import write_whole


@click.command("init")
@click.argument("path", metavar="[BOX]", type=FILE, default="box.toml")
@click.option(
    "--board",
    type=click.Choice(sources.board_names()),
    default=sources.DEFAULT_BOARD,
    show_default=True,
)
def command(path: Path, board: str) -> None:
    """Write a commented starter box file.

    \b
    Example:
      probebox init north.toml
    """
    if path.exists():
        raise InputError(f"{path}: is there already, and was left alone. Give another name.")
    write_whole(path, starter(board))
    click.echo(f"Wrote {path}. Put in your bridge, thermistors and depths, then check and push it.")
