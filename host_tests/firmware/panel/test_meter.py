import numpy as np
import pytest

from host_tests.boxes import box_text
from host_tests.screen import big_number, screen_text
from probebox.panel.meter import Meter
from probebox.settings import section


def position(duty, zero=0.10, span=0.85):
    return (duty - zero) / span


def test_the_needle_is_linear_within_a_thousandth_of_full_scale(start):
    box = start(box_text(1))
    for celsius in range(10, 71, 5):
        box.world.scene.celsius = celsius
        box.run(120)
        assert position(box.duty()) == pytest.approx((celsius - 10) / 60, abs=0.001)


def test_scale_and_trims_come_from_the_box_file(start):
    keys = "[meter]\nlow_c = 0\nhigh_c = 100\nzero_pct = 12\nspan_pct = 70\n"
    assert start(box_text(1, extra=keys)).duty() == pytest.approx(0.12 + 0.7 / 4, abs=1e-4)


def test_the_correction_table_straightens_a_bent_movement():
    def needle(drive):
        return drive + 0.02 * np.sin(np.pi * drive)  # 2 % high at mid-scale

    fine = np.linspace(0, 1, 1001)
    marks = np.linspace(0, 1, 11)
    needed = 100 * (np.interp(marks, needle(fine), fine) - marks)
    keys = {"correction_pct": [f"{pct:.3f}" for pct in needed]}
    meter = Meter(section({"meter": keys}, "meter"))
    drives = np.array([meter.duty(round(1e6 * (10 + 60 * share))) for share in fine]) / 65535
    assert abs(needle(position(drives)) - fine).max() < 0.001


def test_a_temperature_off_the_scale_stands_past_its_end_but_clear_of_the_rest():
    meter = Meter(section({}, "meter"))
    assert 0.05 < meter.duty(-40_000_000) / 65535 < 0.09
    assert 0.96 < meter.duty(200_000_000) / 65535 <= 1


def test_the_battery_test_shows_on_needle_and_display(start):
    box = start(battery=True)
    box.world.battery_v = 3.75  # half way from 3.0 to 4.5 V
    box.press("page")
    box.press("page")
    assert "BATTERY TEST" in screen_text(box)
    assert big_number(box) == "3.75"
    assert position(box.duty()) == pytest.approx(0.5, abs=0.011)
