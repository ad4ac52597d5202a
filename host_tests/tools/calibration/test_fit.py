import datetime
import math
import re

import numpy as np
import pytest
from scipy.optimize import curve_fit

from host_tests.boxes import victory_ohms
from host_tests.tools.calibration.papers import seryakov_ohms
from probebox_tools.boxfile import load_box
from probebox_tools.calibration.choosing import compare
from probebox_tools.calibration.fitting import fit_model

BRIDGE = ("--bridge", "30036,2.9941,2.517")
ISHIGAKI_C = np.arange(22, 26.1, 0.5)


def victory(celsius=range(0, 91, 5), noise_k=0.0, seed=1):
    random = np.random.default_rng(seed)
    return [(c + random.normal(0, noise_k), victory_ohms(c)) for c in celsius]


def share(ohms):
    """E/V: Ishigaki, eq. 3."""
    f = ohms / 30036
    return (2.9941 * f - 1) / (3.9941 * (1 + f))


def beta_ohms(celsius):
    return 1e4 * math.exp(3950 * (1 / (celsius + 273.15) - 1 / 298.15))


@pytest.mark.parametrize(("unit", "scale"), [("mV", 2517), ("V", 2.517), ("code", 2**23)])
def test_bridge_readings_give_ishigakis_table_1(answer, csv, unit, scale):
    path = csv([(c, scale * share(r)) for c, r in victory(ISHIGAKI_C)], f"T (°C),E ({unit})")
    constants = answer("fit", path, *BRIDGE, "--model", "bc")["constants"]
    assert constants["t0_k"] == pytest.approx(296.3634, abs=1e-5)
    assert constants["b_k"] == pytest.approx(4696.2, abs=0.5)
    assert constants["c_k"] == pytest.approx(30.025, abs=0.02)


def test_beta_with_t0_held_at_balance_has_its_known_systematic_error(answer, csv):
    path = csv([(c, 2517 * share(r)) for c, r in victory(ISHIGAKI_C)], "T (°C),E (mV)")
    result = answer("fit", path, *BRIDGE, "--model", "beta")
    assert result["constants"]["b_k"] == pytest.approx(3874.2, abs=0.1)
    assert (result["mean_abs_mk"], result["max_mk"]) == pytest.approx((0.41, 1.18), abs=0.01)
    # The paper's S(E) and S(T) stand in the ratio of the bridge's slope.
    assert result["mean_abs_uv"] / result["mean_abs_mk"] == pytest.approx(5.15 / 0.255, rel=0.05)


def test_potentials_round_the_bridge_give_its_constants(answer, csv):
    path = csv([(c, 2517 * share(r)) for c, r in victory(ISHIGAKI_C)], "T (°C),E (mV)")
    potentials = f"2.517,{2.517 / 3.9941},{2.517 * 10_000 / 40_036},10000"
    bridge = answer("fit", path, "--potentials", potentials)["bridge"]
    assert bridge == pytest.approx({"r2_ohm": 30036, "ratio": 2.9941, "excitation_v": 2.517})


def test_a_channels_series_resistance_is_taken_off(answer, csv, box_file):
    path = csv([(c, 2**23 * share(r + 1.8)) for c, r in victory()], "T (°C),code")
    constants = answer("fit", path, "--box", box_file, "--channel", 2, "--model", "bc")["constants"]
    assert (constants["b_k"], constants["c_k"]) == pytest.approx((4696.2, 30.025), abs=0.01)


@pytest.mark.parametrize("noise_k", [0, 0.002])
def test_points_from_seryakovs_curve_give_back_its_inflection(answer, csv, noise_k):
    random = np.random.default_rng(2)
    result = answer(
        "fit", csv((c + random.normal(0, noise_k), seryakov_ohms(c)) for c in range(0, 191, 10))
    )
    assert result["model"] == "inflection"
    assert result["constants"]["ln_r0"] == pytest.approx(7.632, abs=0.01 if noise_k else 1e-6)
    assert result["inflection_c"] + 273.15 == pytest.approx(335.33, abs=0.3 if noise_k else 0.005)


def test_with_no_inflection_in_range_it_names_the_model_to_use(refusal, csv):
    path = csv((c, seryakov_ohms(c)) for c in range(0, 41, 4))
    message = refusal("fit", path, "--model", "inflection")
    assert "no inflection from 0 to 40 °C. Use --model poly" in message


@pytest.mark.parametrize(("curve", "model"), [(beta_ohms, "beta"), (victory_ohms, "bc")])
def test_auto_takes_the_simplest_model_that_explains_the_points(answer, csv, curve, model):
    assert answer("fit", csv((c, curve(c)) for c in range(0, 91, 5)))["model"] == model


def test_the_fit_is_least_squares_in_temperature():
    celsius, ohms = np.array(victory(range(-40, 151, 10))).T

    def formula(x, a, b):
        return 1 / (a / 1e3 + b / 1e4 * x) - 273.15

    best = curve_fit(formula, np.log(ohms), celsius, (1, 2.5))[0]
    expected_k = celsius - formula(np.log(ohms), *best)
    assert fit_model("beta", np.log(ohms), celsius).residuals_k == pytest.approx(
        expected_k, abs=1e-4
    )


def test_the_cross_validated_error_is_that_of_really_leaving_each_point_out():
    celsius, ohms = np.array(victory(range(0, 91, 10), 0.01)).T
    x = np.log(ohms)
    for candidate in filter(lambda c: c.fit, compare(x, celsius)):
        fits = (
            fit_model(candidate.model, np.delete(x, n), np.delete(celsius, n)) for n in range(10)
        )
        misses = [fit.curve.celsius_at_ln(x[n]) - celsius[n] for n, fit in enumerate(fits)]
        expected_mk = 1e3 * np.sqrt(np.mean(np.square(misses)))
        assert candidate.cross_validated_mk == pytest.approx(expected_mk, rel=0.01)


@pytest.mark.parametrize("repeats", [1, 10])
def test_the_band_holds_the_true_curve_95_times_in_100_even_with_repeats(repeats):
    x, inside = np.log([victory_ohms(45)]), 0
    for seed in range(300):
        celsius, ohms = np.repeat(victory(range(0, 91, 10), 0.005, seed), repeats, axis=0).T
        fit = fit_model("bc", np.log(ohms), celsius)
        inside += abs(fit.curve.celsius_at_ln(x) - 45)[0] < fit.uncertainty_k(x)[0]
    assert 275 <= inside <= 295


def test_a_slipped_row_is_named_but_kept_until_excluded(answer, csv):
    rows = victory(noise_k=0.001)
    assert answer("fit", csv(rows))["suspects"] == []
    rows[7] = (rows[7][0] + 0.1, rows[7][1])
    result = answer("fit", csv(rows))
    assert (result["points"], [suspect["line"] for suspect in result["suspects"]]) == (19, [9])
    assert answer("fit", csv(rows), "--exclude", 9)["max_mk"] < 3


def test_a_model_that_misses_by_a_pattern_is_said_to(answer, csv):
    path = csv(victory(noise_k=0.001))
    assert "pattern" in answer("fit", path, "--model", "beta")["remarks"][0]
    assert answer("fit", path, "--model", "bc")["remarks"] == []


def test_into_stores_the_curve_its_range_and_its_date_and_keeps_comments(answer, csv, bench_file):
    options = ("--into", bench_file, "--as", "new", "--date", "2026-03-31", "--range", "10:70")
    answer("fit", csv(victory()), *options)
    curve = load_box(bench_file).thermistor("new")
    assert curve.celsius(1651.7218) == pytest.approx(70, abs=1e-5)
    assert (curve.keys["range_c"], curve.keys["calibrated"]) == (
        [10, 70],
        datetime.date(2026, 3, 31),
    )
    assert "# measured" in bench_file.read_text()


def test_into_can_supply_the_curve_that_a_channel_awaits(answer, csv, bench_file):
    bench_file.write_text(bench_file.read_text().replace('= "probe"', '= "new"'))
    answer("fit", csv(victory()), "--into", bench_file, "--as", "new")
    assert load_box(bench_file).channel(1).thermistor.name == "new"


def test_the_report_stands_alone_and_keeps_names_as_text(answer, csv, tmp_path):
    result = answer("fit", csv(victory(), "T (°C),<b>R</b> (ohm)"), "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert repr(result["constants"]["b_k"]) in page
    assert "&lt;b&gt;R" in page
    assert "<b>" not in page
    assert page.count("<img") == 2
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        (victory([0, 50]), "", "needs 3 different temperatures"),
        (victory([0, 25, 50, 75]), "--model poly", "needs 5 different temperatures"),
        (victory(), "--model beta --degree 3", "--degree is for"),
        (victory(), "--as x", "go together"),
        (victory(), "--exclude 99", "holds no row"),
        (victory(), "--range 200:210", "too few points: 0 inside"),
        (victory(), "--unit mv", "needs the bridge"),
        (victory(), "--potentials 1,2,3,4", "must be the greatest"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_the_cause(refusal, csv, rows, options, cause):
    assert cause in refusal("fit", csv(rows), *options.split())


def test_the_report_never_replaces_the_input(refusal, csv):
    path = csv(victory())
    assert "would overwrite" in refusal("fit", path, "--report", path)


def test_the_report_never_replaces_a_box_file(refusal, csv, bench_file):
    before = bench_file.read_text()
    assert ".html" in refusal("fit", csv(victory()), "--report", bench_file)
    assert bench_file.read_text() == before


def test_a_channel_is_said_to_take_nothing_off_resistances(answer, csv, box_file):
    result = answer("fit", csv(victory()), "--box", box_file, "--channel", 2)
    assert "takes nothing off" in result["remarks"][0]
