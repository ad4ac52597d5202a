import click

from probebox_tools.cli.options import json_option, port_option, print_json
from probebox_tools.link import connect


@click.command("acknowledge")
@port_option
@json_option
def command(port: str | None, as_json: bool) -> None:
    """Acknowledge latched alarms, as holding OK does. An alarm whose cause remains stays on.

    \b
    Example:
      probebox acknowledge
    """
    with connect(port) as link:
        reply = link.ask("acknowledge")
    if as_json:
        print_json(reply)
    else:
        click.echo(f"Acknowledged. The string's alarm state is now: {reply['alarm']}.")
