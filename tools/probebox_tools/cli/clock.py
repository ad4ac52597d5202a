import time

import click

from probebox_tools.cli.options import json_option, port_option, print_json
from probebox_tools.link import connect


@click.command("clock")
@port_option
@json_option
def command(port: str | None, as_json: bool) -> None:
    """Set the box's clock from this computer's. The box keeps UTC.

    install, push and log do this too, whenever the clock is off.

    \b
    Example:
      probebox clock
    """
    with connect(port) as link:
        done = link.set_clock(round(time.time()))
    if as_json:
        print_json({"unix_s": link.hello["unix_s"]})
    else:
        click.echo(done)
