import contextlib

import pytest

from host_tests.boxes import box_text
from probebox.storage.setup import MAIN, SPARE
from probebox_tools.boxfile import parse_box, stored
from probebox_tools.sim import Bath, SimulatedBox, World

NOON = 1_800_014_400  # 2027-01-15 12:00 UTC


def by_depth(depth_m, _seconds):
    """Channel n of `box_text` is at 20 + n °C."""
    return 20 + 4 * depth_m


@pytest.fixture
def start():
    """Switches on a simulated box that is built as its file says, and holds that calibration."""
    with contextlib.ExitStack() as boxes:

        def start(text=None, scene=None, *, battery=False, unix_s=NOON + 60, **settings):
            setup = parse_box(text or box_text(4), "box.toml")
            switch = "CD74HC4067" if settings.get("board") == "pico_ads1115" else "ADG706"
            world = World.built_for(setup, switch)
            world.scene, world.self_heating = scene or Bath(25), False
            box = SimulatedBox(world, **settings)
            box.flash.mkdir("/data")
            for path in MAIN, SPARE:
                with box.flash.open(path, "wb") as file:
                    file.write(stored.pack(setup))
            if unix_s:
                box.hardware.clock.set(unix_s)
            box.plug_usb(not battery)
            boxes.enter_context(box)
            box.run(3)
            return box

        yield start
