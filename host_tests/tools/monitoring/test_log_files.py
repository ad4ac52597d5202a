import csv
import io
import math

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from host_tests.boxes import box_text
from host_tests.tools.monitoring.logs import (
    HOUR_S,
    assessed,
    leave,
    rows_of,
    running_box,
    write_rows,
)
from probebox_tools.link import Link
from probebox_tools.monitoring.download import download
from probebox_tools.monitoring.logs import rows
from probebox_tools.monitoring.logs.record import Record

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@A1", "x;=1+1", 'a",=1+1,"', " =1", "'=1", "1/2", "007"]


def named(name):
    nothing = [math.nan] * 16
    return Record(1, 1, name, name, 0, False, (), 0, 0, 4.0, nothing, nothing, nothing, [""] * 16)


@pytest.mark.parametrize("style", ["csv", "toa5"])
@pytest.mark.parametrize("name", FORMULAS)
def test_a_name_is_no_formula_whichever_separator_a_spreadsheet_splits_at(style, name):
    text = rows.header(style, name) + rows.lines(style, [named(name)])
    for separator in ",;":
        for row in csv.reader(io.StringIO(text), delimiter=separator):
            assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in row)


@given(st.text("=+-@'\";, a1é", min_size=1, max_size=8), st.sampled_from(["csv", "toa5"]))
def test_any_name_comes_back_as_it_was(name, style):
    record = rows.parse(next(csv.reader([rows.lines(style, [named(name)])])))
    assert (record.box, record.string) == (name, name)


def test_a_hostile_name_goes_from_the_box_to_the_file_and_back(probebox, tmp_path):
    with running_box(box_text(channels=1).replace("Test dump", "=2+5")) as rig:
        leave(rig, HOUR_S)
        download(Link(rig), tmp_path / "log.csv")
    assert rows_of(tmp_path / "log.csv")[0]["box"] == "'=2+5"
    assert assessed(probebox, tmp_path / "log.csv")["verdict"]["box"] == "=2+5"


def test_toa5_and_csv_tell_the_same_and_convert_to_each_other(probebox, log):
    toa5, copy = log.with_suffix(".dat"), log.with_name("copy.dat")
    assert assessed(probebox, toa5) == assessed(probebox, log)
    assert probebox("log", "--from", log, "-o", copy).exit_code == 0
    assert copy.read_bytes() == toa5.read_bytes()


def test_files_that_overlap_are_one_history(probebox, log):
    early = write_rows(log.with_name("early.csv"), rows_of(log)[:30])
    late = write_rows(log.with_name("late.csv"), rows_of(log)[20:])
    assert assessed(probebox, late, early) == assessed(probebox, log)


def test_a_log_that_a_german_spreadsheet_saved_again_reads_the_same(probebox, log):
    saved = [{k: v.replace(".", ",") for k, v in row.items()} for row in reversed(rows_of(log))]
    for row in saved:
        time = row["time_utc"]
        row["time_utc"] = f"{time[8:10]}.{time[5:7]}.{time[:4]} {time[11:16]}"
    path = write_rows(log.with_name("saved.csv"), saved, delimiter=";")
    assert assessed(probebox, path, "--dates", "dmy") == assessed(probebox, log)


def test_a_log_with_tidied_names_and_numbers_and_a_total_reads_the_same(probebox, log):
    saved = [{k.replace("_", " ").title(): v for k, v in row.items()} for row in rows_of(log)]
    for row in saved:
        row.update({"Record": row["Record"] + ".0", "Log Id": f"{int(row['Log Id']):,}"})
    path = write_rows(log.with_name("saved.csv"), [*saved, saved[0] | {"Time Utc": "Total"}])
    assert assessed(probebox, path) == assessed(probebox, log)


def test_a_log_that_has_lost_a_column_is_read_as_a_table_with_a_warning(probebox, log):
    kept = [{k: v for k, v in row.items() if k != "flags"} for row in rows_of(log)]
    assert "has lost its column flags" in probebox("assess", write_rows(log, kept)).stderr
    assert [c["channel"] for c in assessed(probebox, log)["channels"]] == ["ch1_c", "ch2_c"]


def test_a_log_saved_as_a_workbook_reads_the_same(probebox, log):
    book = openpyxl.Workbook()
    for row in csv.reader(log.read_text().splitlines()):
        book.active.append([float(c) if c.replace(".", "").isdecimal() else c for c in row])
    book.save(log.with_suffix(".xlsx"))
    assert assessed(probebox, log.with_suffix(".xlsx")) == assessed(probebox, log)


@pytest.mark.parametrize("renamed", ["ch1_ohm", "ch1_kohm"])
def test_a_later_format_is_refused_even_with_other_columns(probebox, log, renamed):
    write_rows(log, [row | {"probebox_log": "2"} for row in rows_of(log)])
    log.write_text(log.read_text().replace("ch1_ohm", renamed))
    result = probebox("assess", log)
    assert result.exit_code == 2
    assert "line 2 is in log format 2" in result.stderr


def test_a_last_line_that_is_cut_short_is_left_out(probebox, log):
    text = log.read_text()
    log.write_text(text[: text.rindex("\n", 0, -1) + 60])
    assert "cut short" in probebox("assess", log).stderr
    assert assessed(probebox, log)["verdict"]["time"] == "2026-03-02T23:00:00Z"


@pytest.mark.parametrize("column", ["ch1_c", "ch1_status", "alarm", "time_utc", "log_id"])
def test_a_spoiled_cell_is_named_by_its_line(probebox, log, column):
    spoiled = rows_of(log)
    spoiled[7][column] = "oops"
    result = probebox("assess", write_rows(log, spoiled))
    assert result.exit_code == 2
    assert "line 9" in result.stderr
    assert "oops" in result.stderr


def test_a_later_calibration_applies_to_old_data(probebox, log):
    box, new = log.with_name("box.toml"), log.with_name("new.csv")
    box.write_text(box_text(channels=2).replace("4696.2", "4500"))
    assert probebox("log", "--from", log, "--recalculate", box, "-o", new).exit_code == 0
    old, row = rows_of(log)[-1], rows_of(new)[-1]
    ln_ratio = math.log(float(old["ch2_ohm"]) / 10031.729067)
    expected = 1 / (1 / 326.3884 + ln_ratio / 4500) - 303.175  # Ishigaki, eq. 6
    assert float(row["ch2_c"]) == pytest.approx(expected, abs=1e-4)
    assert float(row["ch2_c"]) - float(old["ch2_c"]) > 0.5
    assert (row["ch2_ohm"], row["flags"]) == (old["ch2_ohm"], "recalculated")


def test_the_same_calibration_gives_back_what_was_shown(probebox, log):
    box, new = log.with_name("box.toml"), log.with_name("new.csv")
    box.write_text(box_text(channels=1))
    result = probebox("log", "--from", log, "--recalculate", box, "-o", new)
    assert "no channel 2" in result.stderr
    for old, row in zip(rows_of(log), rows_of(new), strict=True):
        assert float(row["ch1_c"]) == pytest.approx(float(old["ch1_c"]), abs=2.1e-4)
        assert row["ch2_c"] == old["ch2_c"]


def test_recalculating_refuses_another_boxes_curves_and_replaces_no_file(probebox, log, box_file):
    before = log.read_bytes()
    result = probebox("log", "--from", log, "--recalculate", box_file, "-o", log.with_name("n.csv"))
    assert (result.exit_code, "is for 'North dump'" in result.stderr) == (2, True)
    assert probebox("log", "--from", log, "-o", log).exit_code == 2
    assert log.read_bytes() == before
