import calendar
import datetime

import numpy as np
import pytest

from host_tests.boxes import victory_ohms
from host_tests.tools.calibration.papers import seryakov_celsius, seryakov_ohms
from probebox_tools.boxfile import load_box

FIRST = datetime.date(2024, 1, 1)
HEADER = "date,T (°C),R (ohm)"


def day(days):
    return FIRST + datetime.timedelta(days)


def ageing(days, k_per_day=1e-4):
    """Ishigaki's thermistor, whose every resistance comes to stand for a warmer temperature."""
    return [(c + k_per_day * days, victory_ohms(c)) for c in range(0, 71, 10)]


def history(spelling="%Y-%m-%d", days=(0, 200, 400)):
    return [(day(n).strftime(spelling), *row) for n in days for row in ageing(n)]


def test_seryakovs_drift_is_recovered_and_stored_for_the_box(answer, csv, bench_file):
    rows = [
        (day(days), c, seryakov_ohms(c, days / 30.4375))
        for days in range(0, 601, 120)
        for c in range(0, 191, 10)
    ]
    result = answer(
        "drift", csv(rows, HEADER), "--quadratic", "--into", bench_file, "--as", "probe"
    )
    rates = [result["drift"][key][0] for key in ("a0", "a1", "a2")] + [result["drift"]["a3"][1]]
    assert rates == pytest.approx(
        [-2.3075444e-4, 1.5876991e-5, -1.0559017e-5, -3.98635e-8], rel=1e-3
    )
    curve = load_box(bench_file).thermistor("probe")
    for days in (0, 730, 1000):
        unix_s = calendar.timegm(day(days).timetuple())
        for ohms in (30_000, 500, 100):
            expected_c = seryakov_celsius(ohms, days / 30.4375)
            assert curve.celsius(ohms, unix_s) == pytest.approx(expected_c, abs=1e-4)


@pytest.mark.parametrize("model", ["auto", "beta", "steinhart-hart", "poly"])
def test_it_says_when_the_tolerance_will_be_passed(answer, csv, model):
    result = answer("drift", csv(history(), HEADER), "--tolerance", 20, "--model", model)
    # 20 mK at 0.1 mK a day. Only a model with a free offset can move every temperature alike.
    slack_days = 5 if model == "beta" else 1
    passed = datetime.date.fromisoformat(result["tolerance_passed"])
    assert abs(passed - day(400 + 200)).days <= 6 * slack_days
    assert result["fastest"]["mk_per_year"] == pytest.approx(36.5, rel=0.03 * slack_days)


def test_dates_may_be_in_the_files_names(answer, csv):
    paths = [csv(ageing(n), name=f"run-{day(n)}.csv") for n in (400, 0)]
    result = answer("drift", *paths)
    assert [entry["date"] for entry in result["calibrations"]] == ["2024-01-01", "2025-02-04"]
    assert "Add a third" in result["remarks"][0]


@pytest.mark.parametrize("spelling", ["%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y-%m-%dT10:00:00Z"])
def test_dates_may_be_spelt_in_any_clear_way(answer, csv, spelling):
    assert answer("drift", csv(history(spelling), HEADER))["since"] == "2025-02-04"


def test_a_date_may_head_its_rows_and_a_run_may_take_days(answer, csv):
    rows = [
        ({0: day(n), 4: day(n + 1)}.get(k, ""), *row)
        for n in (0, 99)
        for k, row in enumerate(ageing(n))
    ]
    assert [c["points"] for c in answer("drift", csv(rows, HEADER))["calibrations"]] == [8, 8]


def test_scatter_between_calibrations_is_not_sold_as_drift(answer, csv):
    offsets_k = np.array([0, 4, -3, 3, 1]) / 1000
    rows = [(day(100 * n), c + k, r) for n, k in enumerate(offsets_k) for c, r in ageing(0)]
    result = answer("drift", csv(rows, HEADER))
    assert result["tolerance_passed"] is None
    assert "may not be real" in result["remarks"][0]


def test_it_prints_its_verdict_and_draws(probebox, csv, tmp_path):
    result = probebox("drift", csv(history(), HEADER), "--plot", tmp_path / "drift.png")
    assert "passed on 2026-06" in result.stdout
    assert (tmp_path / "drift.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("rows", "header", "cause"),
    [
        (ageing(0), "T (°C),R (ohm)", "has no date"),
        (history(days=[0]), HEADER, "too few calibrations"),
        (history("%d/%m/%Y", [1, 33]), HEADER, "Write the dates as"),
        ([*history(), (day(500), 0, 30_000)], HEADER, "2025-05-15: too few points"),
    ],
)
def test_what_shows_no_drift_is_refused_with_the_cause(refusal, csv, rows, header, cause):
    assert cause in refusal("drift", csv(rows, header))


def test_a_mistyped_year_in_the_future_is_remarked_on(answer, csv):
    rows = [(date.replace("2025", "2125"), *rest) for date, *rest in history()]
    assert "2125-02-04 lies in the future" in " ".join(
        answer("drift", csv(rows, HEADER))["remarks"]
    )
