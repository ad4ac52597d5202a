"""`probebox match` on a pair, and a box that reads through the network that it gives."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from host_tests.boxes import box_text, victory_ohms
from probebox_tools.boxfile import parse_box
from probebox_tools.design.matching import Measured, exact_match
from probebox_tools.link import Link
from probebox_tools.link.pushing import push
from probebox_tools.sim import Bath, Probe, ResistanceTable, SimulatedBox, World

NOTHING = {"parallel_ohm": None, "series_ohm": None}


def through(ohm, parallel_ohm, series_ohm):
    return (ohm * parallel_ohm / (ohm + parallel_ohm) if parallel_ohm else ohm) + (series_ohm or 0)


def test_the_papers_first_example(answer):
    result = answer("match --a 1000,200 --b 950,190")
    assert result["a"] == {"parallel_ohm": pytest.approx(22_965, abs=0.5), "series_ohm": None}
    assert result["b"] == {"parallel_ohm": None, "series_ohm": pytest.approx(8.27, abs=0.005)}
    assert [round(point["ohms"]) for point in result["curve"]] == [958, 198]
    assert result["standard"]["a"] == {"parallel_ohm": 22_000, "series_ohm": None}
    assert result["standard"]["b"] == {"parallel_ohm": None, "series_ohm": 8.2}


def test_the_papers_second_example(answer):
    result = answer("match --a 1000,200 --b 1100,330")
    assert result["a"] == pytest.approx({"parallel_ohm": 30_966, "series_ohm": 131.3}, rel=3e-4)
    assert result["b"] == NOTHING


def test_the_series_resistor_goes_to_whichever_is_lower_after_shunting(answer):
    """The paper's rule (c) would give it to b, and find it negative."""
    result = answer("match --a 1000,200 --b 990,230")
    assert result["b"] == NOTHING
    assert [through(ohm, **result["a"]) for ohm in (1000, 200)] == pytest.approx([990, 230])


def test_an_identical_pair_needs_nothing(answer):
    result = answer("match --a 1000,200 --b 1000,200")
    assert result["a"] == result["b"] == result["standard"]["a"] == NOTHING
    assert result["mismatch_k"] == 0


def test_equal_swings_need_no_shunt(answer):
    result = answer("match --a 1000.1,200.1 --b 1010.3,210.3")
    assert result["a"] == {"parallel_ohm": None, "series_ohm": pytest.approx(10.2)}
    assert result["b"] == NOTHING


def test_the_mismatch_is_the_worst_between_the_two_points(answer, tmp_path):
    result = answer("match --a 1000,200 --b 950,190 --plot", tmp_path / "mismatch.png")
    beta = math.log(5) / (1 / 293.15 - 1 / 343.15)
    falls = [math.exp(beta * (1 / (293.15 + k / 10) - 1 / 293.15)) for k in range(501)]
    a = [through(1000 * fall, 22_965, 0) for fall in falls]
    apart = [abs(ohm - 950 * fall - 8.273) for ohm, fall in zip(a, falls, strict=True)]
    kelvins = [apart[n] / (a[n] - a[n + 1]) / 10 for n in range(500)]
    assert result["mismatch_ohm"] == pytest.approx(max(apart), rel=1e-3)
    assert result["mismatch_k"] == pytest.approx(max(kelvins), rel=0.01)
    with Image.open(tmp_path / "mismatch.png") as picture:
        assert len(picture.getcolors(1 << 24)) > 100


@given(st.lists(st.tuples(st.floats(800, 1200), st.floats(100, 400)), min_size=2, max_size=6))
def test_any_batch_agrees_at_both_points_with_positive_resistors(pairs):
    batch = [Measured("", ((20, cold), (70, hot))) for cold, hot in pairs]
    networks = [(each.parallel_ohm, each.series_ohm) for each in exact_match(batch).networks]
    assert all(ohm is None or ohm > 0 for network in networks for ohm in network)
    for column in zip(*pairs, strict=True):
        ohms = [through(ohm, *network) for ohm, network in zip(column, networks, strict=True)]
        assert max(ohms) == pytest.approx(min(ohms), rel=1e-7)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("match", "both --a and --b"),
        ("match --a 1000,200", "both --a and --b"),
        ("match --a 200,1000 --b 950,190", "swapped"),
        ("match --a 1000 --b 950,190", "not two resistances"),
        ("match --a 1000,-2 --b 950,190", "above zero"),
        ("match --a 1000,200 --b 950,190 --range 293:343", "outside"),
        ("match batch.csv", "one of --within-ohm"),
    ],
)
def test_bad_input_is_refused_with_its_cause(refusal, line, words):
    assert words in refusal(line)


def networked_box(parallel_ohm, series_ohm):
    text = box_text(channels=1, series_ohm=f"{series_ohm}, parallel_ohm = {parallel_ohm}")
    return parse_box(text, "box.toml")


@pytest.mark.parametrize(
    ("parallel_ohm", "series_ohm"), [(229_650, 16.5), (309_660, 1313), (22_000, 8.2)]
)
def test_a_network_is_converted_within_the_limit_of_any_channel(parallel_ohm, series_ohm):
    box = networked_box(parallel_ohm, series_ohm)
    lookup = box.lookup(box.channel(1))
    for tenths in range(-399, 2000, 3):
        leg_ohm = through(victory_ohms(tenths / 10), parallel_ohm, series_ohm)
        code = round(2**23 * (leg_ohm / (leg_ohm + 10_000) - 0.5))
        share = code / 2**23 + 0.5
        ohm = 1 / (1 / (10_000 * share / (1 - share) - series_ohm) - 1 / parallel_ohm)
        exact = 1 / (math.log(ohm * 2.9941 / 30036) / 4696.2 + 1 / 326.3884) - 303.175
        assert lookup.convert(code) / 1e6 == pytest.approx(exact, abs=0.05e-3)


def test_a_simulated_box_reads_through_a_network_and_sees_a_break_behind_it():
    table = ResistanceTable((celsius, victory_ohms(celsius)) for celsius in range(-50, 211))
    probe = Probe(table, cable_ohm=1313, parallel_ohm=309_660)
    world = World(probes={1: probe}, scene=Bath(), noise=False, self_heating=False)
    with SimulatedBox(world) as box:
        link = Link(box)
        push(link, networked_box(309_660, 1313 + 6.04))  # input 1's switch
        box.plug_usb(False)
        for celsius in (-30, 20, 70, 150):
            world.scene.celsius = celsius
            box.run(200)
            box.plug_usb(True)
            assert link.read(1)[0]["celsius"] == pytest.approx(celsius, abs=0.2e-3)
            box.plug_usb(False)
        box.plug_usb(True)
        for fault in ("open", "short"):
            probe.fault, probe.cable_ohm = fault, 1313 * (fault == "open")
            assert link.read(1)[0]["status"] == fault
