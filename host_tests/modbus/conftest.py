import contextlib

import pytest

from host_tests.boxes import box_text
from probebox_tools.boxfile import parse_box
from probebox_tools.link import Link, pushing
from probebox_tools.sim import SimulatedBox, World


@pytest.fixture
def start_box():
    """Starts a box of 16 channels a quarter metre apart, on ground that is 20 °C + 4 K/m."""
    with contextlib.ExitStack() as stack:

        def start(extra="[modbus]\n", channels=16):
            setup = parse_box(box_text(channels, extra=extra), "box.toml")
            world = World.built_for(setup)
            world.scene = lambda depth_m, seconds: 20 + 4 * depth_m
            world.self_heating = False
            box = stack.enter_context(SimulatedBox(world))
            link = Link(box)
            link.set_clock(1_800_000_000)
            pushing.push(link, setup)
            box.run(3)
            return box

        yield start


@pytest.fixture
def box(start_box):
    return start_box()
