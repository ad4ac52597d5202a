"""Curves and Seryakov's corrections, as the firmware applies them on the simulated box."""

import calendar
import math
from contextlib import contextmanager

import pytest

from benchmarks import ishigaki
from host_tests.boxes import victory_ohms
from host_tests.screen import screen_text
from host_tests.tools.calibration.papers import SERYAKOV_KEYS, VICTORY_KEYS, box_with
from probebox_tools.boxfile import parse_box
from probebox_tools.link import Link, pushing
from probebox_tools.sim import Bath, SimulatedBox, World

SERYAKOV_OHMS = (30_000, 10_000, 500, 100)
MONTH_0_C = (0.5928, 23.0625, 107.2698, 176.6751)
MONTH_24_C = (0.6556, 23.1135, 107.3462, 176.6351)


@contextmanager
def bench(keys, resistors=(), r2_ohm=10_000):
    """A quiet box in a bath at 25 °C; or with resistors in place of its thermistors."""
    setup = parse_box(box_with(keys, len(resistors) or 1, r2_ohm), "box.toml")
    world = World.built_for(setup)
    world.scene, world.noise = Bath(25), False
    for number, ohms in enumerate(resistors, 1):
        world.probes[number].ohms = ohms
    with SimulatedBox(world) as box:
        link = Link(box)
        pushing.push(link, setup)
        yield box, link


def shown_in_turn(box):
    """Remarks share one line of the display, and take turns."""
    text = ""
    for _ in range(8):
        box.run(1)
        text += screen_text(box)
    return text


@pytest.mark.parametrize(("year", "expected_c"), [(2026, MONTH_0_C), (2028, MONTH_24_C)])
def test_seryakovs_table_comes_out_of_the_box_by_its_clock(year, expected_c):
    with bench(SERYAKOV_KEYS, SERYAKOV_OHMS, r2_ohm=2000) as (_, link):
        link.set_clock(calendar.timegm((year, 1, 1, 12, 0, 0)))
        readings = link.read()
    # The table is rounded to 0.05 mK, and the box ages a curve by whole days: 730, not 730.5.
    assert [reading["celsius"] for reading in readings] == pytest.approx(expected_c, abs=1.5e-4)
    assert not any("drift-unapplied" in reading["marks"] for reading in readings)


def test_with_no_time_the_drift_is_not_applied_and_the_reading_says_so():
    with bench(SERYAKOV_KEYS, SERYAKOV_OHMS, r2_ohm=2000) as (box, link):
        readings = link.read()
        assert "DRIFT NOT APPLIED" in shown_in_turn(box)
    assert [reading["celsius"] for reading in readings] == pytest.approx(MONTH_0_C, abs=1.5e-4)
    assert all("drift-unapplied" in reading["marks"] for reading in readings)


@pytest.mark.parametrize(
    ("keys", "formula"),
    [
        (
            'model = "beta"\nb_k = 3950\nr25_ohm = 10000\n',
            lambda x: 1 / 298.15 + (x - math.log(1e4)) / 3950,
        ),
        (
            'model = "steinhart-hart"\na = "1.129241 × 10⁻³"\n'
            'b = 2.341077E-04\nc = "8.775468x10^-8"\n',
            lambda x: 1.129241e-3 + 2.341077e-4 * x + 8.775468e-8 * x**3,
        ),
        (
            'model = "poly"\nr0_ohm = 10000\n'
            "a0 = 3.354016E-03\na1 = 2.569850E-04\na2 = 2.620131E-06\na3 = 6.383091E-08\n",
            lambda x: sum(
                a * (x - math.log(1e4)) ** n
                for n, a in enumerate((3.354016e-3, 2.56985e-4, 2.620131e-6, 6.383091e-8))
            ),
        ),
    ],
)
def test_constants_typed_as_a_data_sheet_prints_them_read_true(keys, formula):
    resistors = (33_000, 10_000, 1500)
    with bench(keys, resistors) as (_, link):
        read_c = [reading["celsius"] for reading in link.read()]
    assert read_c == pytest.approx([1 / formula(math.log(r)) - 273.15 for r in resistors], abs=1e-4)


def test_a_reading_outside_the_calibrated_range_is_marked():
    resistors = [victory_ohms(celsius) for celsius in (9.9, 10.1, 34.9, 35.1)]
    with bench(VICTORY_KEYS + "range_c = [10, 35]\n", resistors) as (box, link):
        marked = ["extrapolated" in reading["marks"] for reading in link.read()]
        shown = shown_in_turn(box)
    assert marked == [True, False, False, True]
    assert "EXTRAPOLATED" in shown


@pytest.mark.parametrize(("lag_s", "mw_per_k"), [(8, 4), (116, 2)])
def test_under_a_twentieth_of_the_self_heating_remains_after_ten_minutes(lag_s, mw_per_k):
    errors_k = []
    for keys in ("", f"lag_s = {lag_s}\ndissipation_mw_per_k = {mw_per_k}\n"):
        with bench(VICTORY_KEYS + keys) as (box, link):
            probe = box.world.probes[1]
            probe.lag_s, probe.dissipation_w_per_k = lag_s, mw_per_k / 1000
            box.run(600)
            errors_k.append(link.read(1)[0]["celsius"] - 25)
    uncorrected_k, corrected_k = errors_k
    assert uncorrected_k > 0.005
    assert abs(corrected_k) < 0.05 * uncorrected_k


def test_the_display_shows_where_a_settling_probe_is_heading():
    # The lag is 30 s at 35 °C, and varies with temperature.
    with bench(VICTORY_KEYS + "lag_s = [30.35, -0.01]\n") as (box, link):
        box.world.probes[1].lag_s = 30
        box.run(5)
        box.world.scene.celsius = 35
        box.run(30)
        assert link.read(1)[0]["celsius"] == pytest.approx(35 - 10 / math.e, abs=0.1)
        heading = screen_text(box).partition("heading for ")[2]
        assert float(heading[:5]) == pytest.approx(35, abs=0.15)
        box.run(270)
        assert "heading" not in screen_text(box)


def test_one_run_of_ishigakis_experiment_meets_his_precision_and_shows_betas_error():
    results = ishigaki.measure(runs=1)
    assert 0.02 < results["bc"].checked_s_t_mk <= 0.255
    assert results["beta"].systematic_mk > 0.5
