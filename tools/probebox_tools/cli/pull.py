from pathlib import Path

import click

from probebox_tools.boxfile.box import as_text
from probebox_tools.boxfile.editing import save_box, to_toml
from probebox_tools.cli.options import FILE, json_option, note, port_option, print_json
from probebox_tools.errors import JobError
from probebox_tools.link import connect, pushing


@click.command("pull")
@click.option("-o", "--output", metavar="BOX", type=FILE, help="Default: standard output.")
@port_option
@json_option
def command(output: Path | None, port: str | None, as_json: bool) -> None:
    """Fetch the box's set-up, every digit as it was pushed.

    An existing box file keeps its comments. If its values change, a copy is kept beside it.

    \b
    Example:
      probebox pull -o box.toml
    """
    with connect(port) as link:
        box = pushing.pull(link)
    if box is None:
        raise JobError(f"{link.name}: the box has no calibration to pull.")
    if output:
        backup = save_box(output, box)
        note(f"Wrote {output}." + (f" What it held before is in {backup}." if backup else ""))
    if as_json:
        print_json(as_text(box.document))
    elif not output:
        click.echo(to_toml(box).encode(), nl=False)
