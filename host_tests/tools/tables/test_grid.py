import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from probebox_tools.errors import InputError
from probebox_tools.tables.cells import readings
from probebox_tools.tables.grid import read_grid


@pytest.fixture
def grid(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_grid(path, **options)

    return read


@pytest.mark.parametrize(
    ("cell", "values"),
    [
        ("−1.5", {".": -1.5}),
        ("1,5", {",": 1.5}),
        ("1,234", {".": 1234, ",": 1.234}),
        ("1.234,5", {",": 1234.5}),
        ("12\u202f345.6", {".": 12345.6}),
        ("1'234.5", {".": 1234.5}),
        ("２．５", {".": 2.5}),
        ("1e999", {}),
        ("1_000", {}),
        ("2O", {}),
    ],
)
def test_a_cell_has_a_value_for_each_decimal_mark_that_explains_it(cell, values):
    assert readings(cell) == values


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_reads_back_under_either_mark(value):
    assert readings(repr(value))["."] == value
    assert readings(repr(value).replace(".", ","))[","] == value


def test_rows_keep_their_line_numbers_past_blanks_and_quoted_breaks(grid):
    rows = grid('"two\nlines",b\n\n,\n1,2\n').rows
    assert [(row.line, row.cells) for row in rows] == [(1, ["two\nlines", "b"]), (5, ["1", "2"])]


def test_a_column_has_nan_where_a_cell_is_missing(grid):
    table = grid("1;2,5\n2;NA\n3\n4;\n")
    assert str(table.numbers(table.rows, 1)) == "[2.5, nan, nan, nan]"


def test_an_unclosed_quotation_mark_is_refused_by_its_line(grid):
    with pytest.raises(InputError, match="line 2: a quotation mark"):
        grid('1,2\n"3,4\n' + "5,6\n" * 9)


def test_a_workbook_gives_its_first_sheet_with_a_table_or_the_one_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("Run")
    for day in (1, 2, 3):
        sheet.append([datetime.datetime(2026, 3, day, 12), 0.1 * day])
    book.save(path := tmp_path / "book.xlsx")
    assert read_grid(path).rows[0].cells == ["2026-03-01T12:00:00", "0.1"]
    assert read_grid(path, sheet="Sheet").rows[0].cells == ["notes"]
    with pytest.raises(InputError, match="It has: Sheet, Run"):
        read_grid(path, sheet="Other")


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"1,2\n"]), st.binary(max_size=200))
def test_any_bytes_give_rows_or_a_message(tmp_path_factory, start, data):
    path = tmp_path_factory.getbasetemp() / "noise.csv"
    path.write_bytes(start + data)
    try:
        outcome = read_grid(path).source
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith(str(path))
