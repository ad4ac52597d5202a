"""The front panel, live in a terminal."""

import signal
import sys
import time
from collections.abc import Callable

from rich.console import Console
from rich.live import Live

from probebox_tools.demo.face import Face
from probebox_tools.demo.keyboard import keyboard
from probebox_tools.demo.lettering import panel_text
from probebox_tools.demo.site import Site
from probebox_tools.sim.scenes import DAY_S

_FRAME_S = 0.08
_HOLD_S = 1.7
_BUTTONS = {
    **dict.fromkeys(("up", "k"), "up"),
    **dict.fromkeys(("down", "j"), "down"),
    **dict.fromkeys(("p", "right", " ", "\t"), "page"),
    **dict.fromkeys(("enter", "o"), "ok"),
}


def at_a_terminal() -> bool:
    """One that can take keys, move its cursor and show the panel's letters."""
    console = Console()
    return (
        all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))
        and console.is_interactive
        and console.encoding.startswith("utf")
    )


def operate(site: Site, status: Callable[[], str]) -> None:
    """Run the box in real time until the user quits. `status` gives a line to show below it."""
    console, shown = Console(), None
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the terminal is restored
    with keyboard() as keys, Live(console=console, screen=True, auto_refresh=False) as live:
        last = time.monotonic()
        while True:
            now = time.monotonic()
            site.box.run(min(now - last, 1.0))
            last = now
            frame = Face.of(site.box, site.setup), _truth(site), status(), console.size
            if frame != shown:
                live.update(panel_text(*frame), refresh=True)
                shown = frame
            for key in keys(_FRAME_S):
                if key in ("q", "escape"):
                    return
                obey(site, key)


def obey(site: Site, key: str) -> None:
    box = site.box
    if key in _BUTTONS:
        box.press(_BUTTONS[key], then_s=0.05)
    elif key == "a":
        box.press("ok", _HOLD_S)
    elif key == "d":
        site.leave_for(1)
    elif key == "c":
        probe = box.world.probes[max(box.world.probes, key=box.true_celsius)]
        probe.fault = None if probe.fault else "open"


def _truth(site: Site) -> list[str]:
    box = site.box
    lines = ["", f"Day {box.seconds() / DAY_S:.0f}", "", "The truth:", "  m     °C"]
    for number, probe in box.world.probes.items():
        truth = "cut" if probe.fault else f"{box.true_celsius(number):.2f}"
        lines.append(f"{probe.depth_m:3.1f} {truth:>6}")
    return lines
