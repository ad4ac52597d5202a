"""The operator card's pictures: the firmware's own pixels, from a simulated box."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from probebox_tools.boxfile import parse_box
from probebox_tools.link import Link
from probebox_tools.link.pushing import push
from probebox_tools.sim import Bath, Dump, SimulatedBox, World
from probebox_tools.sim.scenes import DAY_S, Scene

Screens = dict[str, list[list[bool]]]  # by caption

_NOW_S = 1_790_000_000
_CHANNELS = ", ".join(
    f'{{ input = {n}, depth_m = {n / 2}, thermistor = "bead", series_ohm = 16.5 }}'
    for n in range(1, 9)
)
_BOX_FILE = f"""
name = "North dump"
bridge = {{ r2_ohm = 10000, ratio = 1, excitation_v = 3.3 }}
thermistor.bead = {{ model = "beta", b_k = 3950, r25_ohm = 10000 }}
string = [{{ name = "N1", channels = [{_CHANNELS}] }}, {{ name = "N2", channels = [{_CHANNELS}] }}]
"""


@contextmanager
def _box(scene: Scene, more_keys: str = "") -> Iterator[SimulatedBox]:
    """Set up, on its battery, and showing channel 3."""
    box_file = parse_box(_BOX_FILE + more_keys, "the card's box")
    world = World.built_for(box_file)
    world.scene = scene
    with SimulatedBox(world) as box:
        link = Link(box)
        link.set_clock(_NOW_S)
        push(link, box_file)
        box.plug_usb(False)
        box.run(2)
        box.press("down")
        box.press("down")
        box.run(12)
        yield box


def _dump(hot_k: float) -> Dump:
    return Dump(hot_k=hot_k, daily_k=0, doubling_days=0)


def _alarm(box: SimulatedBox, after_s: float) -> list[list[bool]]:
    """Come back later and wake the box, at a moment when its banner gives the cause."""
    box.run(after_s)
    box.press("page" if box.hardware.display.lit else "up")
    while Link(box).ask("status")["uptime_s"] % 6 != 1:
        box.run(0.5)
    return box.pixels()


def pages() -> Screens:
    screens = {}
    with _box(_dump(13.4)) as box:
        for caption in ("Reading", "Profile", "Strings", "Battery"):
            screens[caption] = box.pixels()
            box.press("page", then_s=1)
    return screens


def alarms() -> Screens:
    screens = {}
    dump = _dump(15)
    with _box(dump) as box:
        dump.doubling_days = 3.5
        screens["Rising"] = _alarm(box, DAY_S * 1.2)
    for caption, hot_k in (("Watch", 25), ("Act", 41), ("Critical", 66)):
        dump = _dump(15)
        with _box(dump) as box:
            dump.hot_k = hot_k
            screens[caption] = _alarm(box, 2 * 3600)
    return screens


def faults() -> Screens:
    screens = {}
    for fault in ("open", "short", "loose"):
        with _box(_dump(10)) as box:
            box.world.probes[3].fault = fault
            box.run(3)
            screens[f"Probe {fault}"] = box.pixels()
    for caption, celsius in (("Above 200 °C", 206), ("Below -40 °C", -45)):
        with _box(Bath(celsius)) as box:
            screens[caption] = box.pixels()
    with _box(Bath()) as box:
        box.hardware.adc.present = False
        box.run(3)
        screens["Converter dead"] = box.pixels()
    with _box(Bath(), "reference = { input = 16 }") as box:
        box.world.probes[16].fault = "open"
        box.power_cycle()
        box.run(3)
        screens["Reference lost"] = box.pixels()
    with SimulatedBox(World()) as box:
        box.run(2)
        screens["Not set up"] = box.pixels()
    return screens


def save(screens: Screens, path: Path) -> None:
    """Four to a row, each over its caption."""
    scale, across, cell = 2, 4, (280, 172)
    rows = -(-len(screens) // across)
    sheet = Image.new("RGB", (across * cell[0], rows * cell[1]), "white")
    pen = ImageDraw.Draw(sheet)
    for n, (caption, pixels) in enumerate(screens.items()):
        x, y = n % across * cell[0] + 12, n // across * cell[1] + 8
        width, height = len(pixels[0]), len(pixels)
        screen = Image.frombytes("L", (width, height), bytes(255 * p for r in pixels for p in r))
        pen.rectangle((x - 5, y - 5, x + scale * width + 4, y + scale * height + 4), "black")
        sheet.paste(
            screen.resize((scale * width, scale * height), Image.Resampling.NEAREST), (x, y)
        )
        font = ImageFont.load_default(17)
        pen.text((x + width, y + scale * height + 19), caption, "black", font, anchor="mm")
    sheet.save(path, optimize=True)
