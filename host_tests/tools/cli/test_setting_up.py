"""push, pull, meter and clock, against a simulated box."""

import time
from decimal import Decimal

import pytest

from host_tests.boxes import ISHIGAKI_BOX, box_text
from probebox.panel.meter import Meter
from probebox.thermometry.lookup import Lookup
from probebox_tools.boxfile import load_box, parse_box
from probebox_tools.errors import JobError
from probebox_tools.link import connect, pushing

EVERY_KIND_OF_VALUE = """\
format = 1
name = "Halde Süd <1>"
[bridge]
r2_ohm = 1.0e4
ratio = 1.000000000000000001
excitation_v = 3.3
[meter]
correction_pct = [0, -0.25, 0]
[modbus]
[thermistor."10 k"]
model = "steinhart-hart"
a = 1.12914812345678e-3
b = 2.34125e-4
c = 8.76741e-8
range_c = [0, 100]
calibrated = 2026-03-31
lag_s = 12.5
drift = { since = 2026-03-31, a = [1e-10, -1e-13] }
[[string]]
name = "Öst 1"
[[string.channels]]
input = 16
depth_m = 1e1
thermistor = "10 k"
parallel_ohm = 2.2e6
alarm = { watch_c = 35.5 }
"""


def test_push_shows_what_changes_and_proves_it(on_box, ask_box, box_file, write):
    first = ask_box("push", box_file)
    assert "+ string N1: 2 channels" in first["changes"]
    assert first["conversions"] >= 20
    assert first["worst_mk"] < 0.05
    assert "No value differs" in on_box("push", box_file).stdout
    write(ISHIGAKI_BOX.replace("4696.2", "4700.5"))
    printed = on_box("push", box_file).stdout.splitlines()
    assert printed[0] == "~ thermistor.victory: b_k: 4696.2 -> 4700.5"
    assert printed[1].startswith("Pushed and proved")


def test_a_dry_run_changes_nothing(on_box, ask_box, box_file):
    assert ask_box("push", box_file, "--dry-run")["pushed"] is False
    assert "no calibration" in on_box("pull", status=1).stderr


def test_the_proof_fails_if_the_box_converts_one_microdegree_off(folder, box_file, monkeypatch):
    with connect(f"sim:{folder}") as link:
        pushing.push(link, load_box(box_file))
        ask = link.ask

        def one_off(verb, *words):
            reply = ask(verb, *words)
            if verb == "convert":
                reply["results"]["2"][3] += 1
            return reply

        monkeypatch.setattr(link, "ask", one_off)
        with pytest.raises(JobError, match=r"input 2.*Do not trust"):
            pushing.prove(link, load_box(box_file))


def test_the_proof_fails_if_box_and_host_share_an_error(on_box, box_file, monkeypatch):
    convert = Lookup.convert
    monkeypatch.setattr(Lookup, "convert", lambda self, code: convert(self, code + 50))
    assert "the formula" in on_box("push", box_file, status=1).stderr


def test_the_proof_fails_if_the_box_holds_another_set_up(folder, box_file):
    with connect(f"sim:{folder}") as link:
        pushing.push(link, load_box(box_file))
        with pytest.raises(JobError, match="does not hold what was sent"):
            pushing.prove(link, parse_box(box_text(2), "other.toml"))


@pytest.mark.parametrize(
    "text", [EVERY_KIND_OF_VALUE, box_text(curves=16, strings=32)], ids=["every kind", "full"]
)
def test_pull_gives_back_every_digit(on_box, box_file, write, tmp_path, text):
    write(text)
    on_box("push", box_file)
    on_box("pull", "-o", tmp_path / "pulled.toml")
    assert load_box(tmp_path / "pulled.toml").document == load_box(box_file).document


def test_pull_prints_a_box_file_or_json_with_exact_strings(on_box, ask_box, box_file, write):
    write(EVERY_KIND_OF_VALUE)
    on_box("push", box_file)
    assert parse_box(on_box("pull").stdout, "").document == load_box(box_file).document
    assert Decimal(ask_box("pull")["thermistor"]["10 k"]["a"]) == Decimal("1.12914812345678e-3")


def test_pull_keeps_comments_and_a_copy_of_what_it_replaces(on_box, box_file, write):
    on_box("push", box_file)
    edited = ISHIGAKI_BOX.replace("2.9941", "3.0001")
    write(edited)
    on_box("pull", "-o", box_file)
    assert box_file.read_text(encoding="utf-8") == ISHIGAKI_BOX
    on_box("pull", "-o", box_file)
    assert [path.read_text(encoding="utf-8") for path in box_file.parent.glob("*.bak")] == [edited]


def test_meter_steps_the_needle_evenly_from_its_live_zero(on_box):
    lines = on_box("meter", "--steps", 3).stdout.splitlines()
    marks = (("10", "10.00"), ("40", "52.50"), ("70", "95.00"))
    assert lines == [f"Needle at {celsius} °C ({drive} % drive)." for celsius, drive in marks]


def test_trimming_twice_brings_a_crooked_movement_within_a_thousandth(on_box, box_file):
    def shown_c(celsius):
        duty = Meter(load_box(box_file).settings("meter")).duty(round(celsius * 1e6))
        along = (duty / 65_535 - 0.11) / 0.83
        return 10 + 60 * (along + 0.04 * along * (1 - along))

    assert abs(shown_c(70) - 70) > 0.5
    for _ in range(2):
        typed = "".join(f"{shown_c(celsius):.2f}\n" for celsius in range(10, 71, 10))
        on_box("meter", box_file, "--trim", stdin=typed)
    assert [shown_c(c) for c in range(10, 71)] == pytest.approx(range(10, 71), abs=0.06)
    assert "# R1 / R3" in box_file.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("typed", "status"), [("10\n50\n40\n", 2), ("30\n35\n40\n", 2), ("10\n", 1)]
)
def test_a_senseless_or_abandoned_trim_leaves_the_file_alone(on_box, box_file, typed, status):
    on_box("meter", box_file, "--trim", "--steps", 3, stdin=typed, status=status)
    assert box_file.read_text(encoding="utf-8") == ISHIGAKI_BOX


def test_clock_sets_a_time_that_outlives_the_command(ask_box):
    assert ask_box("status")["unix_s"] is None
    assert ask_box("clock")["unix_s"] == pytest.approx(time.time(), abs=30)
    assert ask_box("status")["unix_s"] == pytest.approx(time.time(), abs=30)
