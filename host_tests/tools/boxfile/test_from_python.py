"""The names that docs/compatibility.md promises, given what they cannot answer."""

import math

import pytest

from host_tests.boxes import victory_ohms
from probebox_tools.boxfile import load_box
from probebox_tools.errors import InputError
from probebox_tools.link import connect, pushing


@pytest.fixture
def victory(box_file):
    return load_box(str(box_file)).thermistor("victory")


@pytest.mark.parametrize("celsius", [-40, 25, 200])
def test_a_curve_answers_over_the_whole_range(victory, celsius):
    assert victory.celsius(victory_ohms(celsius)) == pytest.approx(celsius, abs=1e-6)


@pytest.mark.parametrize("ohms", [4.7, 0, -5, 1e12, math.nan])
def test_a_resistance_off_the_curve_gives_no_temperature(victory, ohms):
    with pytest.raises(InputError, match="the curve runs from"):
        victory.celsius(ohms)


def test_a_temperature_off_the_curve_gives_no_resistance(victory):
    with pytest.raises(InputError, match="does not reach 328"):
        victory.ohms(328.15)


@pytest.mark.parametrize("channel", [0, 3, 17])
def test_a_channel_that_the_string_lacks_is_bad_input(box_file, tmp_path, channel):
    with connect(f"sim:{tmp_path / 'sim'}") as link:
        pushing.push(link, load_box(box_file))
        with pytest.raises(InputError, match=f"no channel {channel}. It has 1, 2"):
            link.read(channel)
