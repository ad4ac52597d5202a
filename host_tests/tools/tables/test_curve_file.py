import openpyxl
import pytest

from host_tests.boxes import victory_ohms
from probebox_tools.errors import InputError
from probebox_tools.tables.curve_file import Hints, read_curve

CELSIUS = [-20, -10, 0.5, 10, 25, 40, 55, 70, 85]
OHMS = [victory_ohms(c) for c in CELSIUS]


def table(header, pattern="{c},{r:.2f}"):
    values = (
        {"c": c, "f": c * 1.8 + 32, "k": c + 273.15, "r": r, "kr": r / 1e3, "ratio": r / OHMS[4]}
        | {"low": r * 0.99, "high": r * 1.01}
        for c, r in zip(CELSIUS, OHMS, strict=True)
    )
    return header + "".join(pattern.format(**row) + "\n" for row in values)


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **hints):
        path = tmp_path / "curve.csv"
        path.write_bytes(text.encode(encoding))
        return read_curve(path, Hints(**hints))

    return run


def assert_is_the_curve(points):
    assert points.celsius == pytest.approx(CELSIUS)
    assert points.ohms == pytest.approx(OHMS, rel=1e-5)


SAVED = {
    "no header": table(""),
    "ohms first": table("", "{r:.2f} {c}"),
    "tabs and CRLF": table("T\tR\n", "{c}\t{r:.2f}").replace("\n", "\r\n"),
    "aligned": table("Temp (°C)   Res (ohm)\n", "{c:9} {r:12.2f}"),
    "decimal commas": table("Temperatur;Widerstand\n", "{c};{r:.2f}").replace(".", ","),
    "quoted thousands": table("T,R\n", '"{c}","{r:,.2f}"'),
    "titles and units": table("Part,X1\nR25,10000\n\nTemp,Res\n(degC),(k ohm)\n", "{c},{kr:.6f}"),
    "blank rows and columns": table(",T,,R\n", ",{c},,{r:.2f}\n,,,"),
    "fahrenheit": table("Temp (°F),Ω\n", "{f:.2f},{r:.2f}"),
    "kelvin, named": table("T / K,R / kΩ\n", "{k:.2f},{kr:.6f}"),
    "kelvin, unnamed": table("", "{k:.2f},{r:.2f}"),
    "min, nominal, max": table("T,Rmin,Rnom,Rmax\n", "{c},{low:.2f},{r:.2f},{high:.2f}"),
    "units in the cells": table("", "{c} °C,{kr:.6f} kΩ"),
    "units after spaces": table("", "{f:.2f} °F  {kr:.6f} kΩ"),
    "units after spaces, with a header": table("T R\n", "{f:.2f} °F  {kr:.6f} kΩ"),
    "a column of units": table("T,Value,Unit\n", "{c},{kr:.6f},kOhm"),
    "a column of units, after spaces": table("R Unit T\n", "{kr:.6f} kOhm {c}"),
    "a label that looks like a unit": table("T,probe,R\n", "{c},F,{r:.2f}"),
    "cells that overrule the heading": table("T,R (kΩ)\n", "{c},{r:.2f} Ω"),
    "a meter that changes range": "T,R\n"
    + "".join(
        f"{c},{r / 1e3:.6f} kΩ\n" if r > 2000 else f"{c},{r:.2f} Ohm\n"
        for c, r in zip(CELSIUS, OHMS, strict=True)
    ),
    "typeset minus": table("").replace("-", "−"),
    "footer": table("T,R\n") + "Values are typical,see note\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_is_laid_out(read, form):
    assert_is_the_curve(read(SAVED[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp932", "cp1253"])
def test_units_survive_any_usual_encoding(read, encoding):
    assert_is_the_curve(read(table("T (°F),R (kΩ)\n", "{f:.2f},{kr:.6f}"), encoding))


def test_a_workbook_reads_like_text(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Bath 3"], [], ["R (ohm)", "T (°C)"], *zip(OHMS, CELSIUS, strict=True)):
        book.active.append(row)
    book.save(path := tmp_path / "curve.xlsx")
    points = read_curve(path, Hints())
    assert_is_the_curve(points)
    assert points.lines[0] == 4


@pytest.mark.parametrize(
    ("text", "option", "hints"),
    [
        (table("", "{c},{kr:.6f}"), "--unit kohm", {"unit": "kohm"}),
        (table("T,R/R25\n", "{c},{ratio:.7f}"), "--r25", {"r25_ohm": OHMS[4]}),
        (table("T,A,B\n", "{c},{low:.2f},{r:.2f}"), "--column", {"column": "B"}),
        (table("", "{f:.2f},{r:.2f}"), "--unit f", {"temperature_unit": "f"}),
        (
            table("T1 (°C),T2 (°C),R\n", "{c},20,{r:.2f}"),
            "--temperature-column",
            {"temperature_column": "1"},
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, option, hints):
    with pytest.raises(InputError, match=option):
        read(text)
    assert_is_the_curve(read(text, **hints))


def test_a_comma_that_may_be_either_mark_is_not_guessed(read):
    text = "0\t32,650\n25\t10,000\n50\t3,603\n"
    with pytest.raises(InputError, match="--decimal"):
        read(text)
    assert read(text, decimal=".").ohms.tolist() == [32650, 10000, 3603]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T,R\n0,1000\n50,1194\n100,1385\n", "rises with temperature"),
        ("T,R\n25,10000\n", "too few points"),
        ("T,R\n25,10000\n25,10001\n", "every row is at 25"),
        (table("T,R\n").replace("\n40,", "\n4O,"), "line 7, column 1: '4O'"),
        (table("T,R\n").replace("-20,", "ca. -20,"), "line 2, column 1"),
        (table("").replace("-20,", "(20),"), "line 1, column 1"),
        (table("T,R\n") + "90,0\n", "line 11.*no resistance"),
        (table("T,R\n", "{c},{r:,.0f}"), "more cells than the header"),
        ("only words\n", "no table"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("header", ["", "T,R\n"])
def test_rows_with_a_blank_cell_are_passed_over_and_named(read, header):
    points = read(table(header + "-30,NA\n") + "90,\n")
    assert_is_the_curve(points)
    first = 1 + bool(header)
    assert points.remarks == (f"No pair of numbers on lines {first}, {first + 10}.",)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(InputError, match="limit of 100 MB"):
        read_curve(path, Hints())


@pytest.mark.parametrize(("separator", "mark"), [("\t", ","), (";", ".")])
def test_a_unit_in_the_cell_does_not_hide_a_doubtful_decimal_mark(read, separator, mark):
    text = table("T|R\n", "{c:.0f} °C|{kr:.3f} kΩ").replace("|", separator).replace(".", mark)
    with pytest.raises(InputError, match="--decimal"):
        read(text)
    assert read(text, decimal=mark).ohms == pytest.approx(OHMS, abs=0.5)


def test_a_cell_in_a_unit_of_another_kind_is_refused_by_its_line(read):
    with pytest.raises(InputError, match="line 5, column 1"):
        read(table("", "{c} °C,{r:.2f}").replace("25 °C", "77 °F"))


def test_a_doubtful_comma_in_a_workbooks_text_is_not_guessed(tmp_path):
    book = openpyxl.Workbook()
    for celsius, ohms in zip(CELSIUS, OHMS, strict=True):
        book.active.append([celsius, f"{ohms / 1e3:.3f} kΩ".replace(".", ",")])
    book.save(path := tmp_path / "curve.xlsx")
    with pytest.raises(InputError, match="--decimal"):
        read_curve(path, Hints())
    assert read_curve(path, Hints(decimal=",")).ohms == pytest.approx(OHMS, abs=0.5)
