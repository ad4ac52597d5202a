"""Makers' tables and real bath runs, as they were saved, against fits made elsewhere."""

import pytest

from host_tests.tools.calibration.papers import VICTORY_KEYS, box_with
from probebox_tools.boxfile import load_box
from probebox_tools.link import Link, pushing
from probebox_tools.sim import Probe, World

# The options, the rows, and the rms in mK of beta, bc, steinhart-hart and poly.
CURVES = {
    "tdk_ntcg163jf103.csv": ("", 166, (1149, 89.32, 53.41, 7.579)),
    "murata_ncp18xh103.csv": ("", 34, (1141, 46.16, 67.32, 29.42)),
    "epcos_b57621_47k.csv": ("--r25 47000", 16, (155.9, 28.35, 26.95, 22.88)),
    "semitec_gt2_family.tab": ("--column 104GT --unit kohm", 36, (2260, 204.5, 19.67, 16.69)),
    "avx_ma3960.csv": ("", 42, (804.7, 70.37, 70.78, 57.39)),
    "ge_thermometrics_b11.xlsx": ("--r25 100000", 65, (2478, 185.2, 141.1, 123.6)),
    "ysi_3k.csv": ("", 331, (2057, 304.1, 92.65, 86.47)),
    "antares_1854631C.dat": ("", 15, (51.08, 0.465, 0.521, 0.434)),
    "sbe63_1069.csv": ("", 6, (38.31, 0.232, 0.117, 0.111)),
    "ina228_ramp_up.txt": ("--column R_0", 12_519, (29.46, 29.39, 29.39, 29.30)),
}


@pytest.mark.parametrize("name", CURVES)
def test_each_rms_is_within_one_percent_and_no_inflection_is_invented(answer, data, name):
    options, rows, expected_mk = CURVES[name]
    result = answer("fit", data / name, *options.split())
    rms_mk = {entry["model"]: entry["rms_mk"] for entry in result["models"]}
    assert result["points"] == rows
    assert rms_mk.pop("inflection") is None
    assert list(rms_mk.values()) == pytest.approx(expected_mk, rel=0.01)


@pytest.mark.parametrize("name", CURVES)
def test_each_fit_is_one_that_the_box_runs(answer, data, bench_file, name):
    result = answer(
        "fit", data / name, *CURVES[name][0].split(), "--into", bench_file, "--as", "probe"
    )
    (reading,) = answer("convert", bench_file, "--channel", 1, "--from", "ohms", 30_000)
    assert load_box(bench_file).thermistor("probe").model == result["model"]
    assert reading["celsius"] == pytest.approx(reading["exact_celsius"], abs=5e-5)


def test_the_typo_in_the_ge_table_is_found_and_can_be_left_out(answer, data):
    command = ("fit", data / "ge_thermometrics_b11.xlsx", "--r25", 100_000)
    (suspect,) = answer(*command)["suspects"]
    assert (suspect["line"], suspect["celsius"]) == (31, 85)
    assert suspect["error_mk"] == pytest.approx(900, abs=60)
    cleaned = answer(*command, "--exclude", 31)
    assert (cleaned["points"], cleaned["suspects"]) == (64, [])


@pytest.mark.pico
def test_the_antares_run_reads_back_from_the_emulated_pico(answer, data, tmp_path):
    from host_tests.emulator import EmulatedPico

    run, box = data / "antares_1854631C.dat", tmp_path / "box.toml"
    box.write_text(box_with(VICTORY_KEYS, r2_ohm=47_000), encoding="utf-8")
    answer("fit", run, "--into", box, "--as", "probe")
    world = World.built_for(load_box(box))
    world.noise = world.self_heating = False
    pico = EmulatedPico(world)
    pico.run_until(lambda: pico.duty() > 0 or pico.seconds() > 2, 3, 0.05)
    link = Link(pico)
    pushing.push(link, load_box(box))

    errors_mk = []
    for line in run.read_text().splitlines():
        ohms, reference_c = map(float, line.split())
        pico.run(0)
        world.probes[1] = Probe(ohms, cable_ohm=world.probes[1].cable_ohm)  # what the bath gave
        pico.run(0.3)
        errors_mk.append(1e3 * (link.read(1)[0]["celsius"] - reference_c))
    assert errors_mk == pytest.approx([0] * 15, abs=1.2)
