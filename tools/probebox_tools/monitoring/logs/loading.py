"""Records from one of our log files, as it was written or as a spreadsheet saved it again."""

import csv
import datetime
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from probebox_tools.errors import InputError
from probebox_tools.monitoring.logs import rows
from probebox_tools.monitoring.logs.record import Record
from probebox_tools.tables.dates import AskOrder, read_times
from probebox_tools.tables.grid import Grid, is_missing, read_grid

Note = Callable[[str], None]
_HEADER_LINES: dict[rows.Format, int] = {"csv": 1, "toa5": 4}
_NAMES_AT: dict[rows.Format, int] = {"csv": 0, "toa5": 1}
_HEAD_BYTES = 8192
_MOST_TITLE_ROWS = 50


def load(
    path: Path, ask_order: AskOrder, note: Note, sheet: str | None = None
) -> list[Record] | Grid:
    """The records, or the table if it is not one of our logs."""
    if path.is_file() and (style := written_format(path)):
        # If this fails, the slower way copes or says what is wrong.
        with suppress(InputError, OSError), path.open(encoding="utf-8-sig", newline="") as file:
            return list(parse_lines(file, style, str(path), note))
    grid = read_grid(path, sheet=sheet)
    records = _grid_records(grid, ask_order, note)
    return grid if records is None else records


def written_format(path: Path) -> rows.Format | None:
    """The format of a file whose header is still as we wrote it."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES).removeprefix(b"\xef\xbb\xbf").splitlines()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    for style, at in _NAMES_AT.items():
        if head[at : at + 1] == rows.header(style, "").encode().splitlines()[at : at + 1]:
            return style
    return None


def parse_lines(
    lines: Iterable[str], style: rows.Format, source: str, note: Note | None = None
) -> Iterator[Record]:
    """Raises InputError at a row that is not as we write them. With `note`, the last may be cut."""
    reader = csv.reader(lines)
    numbered = ((reader.line_num, cells) for cells in islice(reader, _HEADER_LINES[style], None))
    try:
        yield from _parsed(numbered, source, note)
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{source}: is not CSV in UTF-8.") from None


def _grid_records(grid: Grid, ask_order: AskOrder, note: Note) -> list[Record] | None:
    """None if the table is not one of our logs, with all of its columns."""
    found = _find_header(grid, note)
    if found is None:
        return None
    start, columns = found
    body = []
    for row in grid.rows[start + 1 :]:
        time, number = row.cell(columns[0]), _whole(row.cell(columns[1]))
        totals = row is grid.rows[-1] and time.isalpha() and not is_missing(time)
        if number.isdecimal() and not totals:
            body.append(row)
        elif number.lower() not in ("", "rn", "record"):  # more lines of header
            note(f"{grid.place(row)} is not a record, and is left out.")
    dated = [row for row in body if not is_missing(row.cell(columns[0]))]
    times = read_times(grid, dated, [row.cell(columns[0]) for row in dated], ask_order)
    stamps = {
        row.line: (rows.EPOCH + datetime.timedelta(seconds=time_s)).isoformat()
        for row, time_s in zip(dated, times.seconds, strict=True)
    }
    fractions = {
        n: grid.numbers(body, columns[n], small=not rows.COLUMNS["csv"][n].endswith("_ohm"))
        for n in rows.FRACTIONS
    }

    def as_written() -> Iterator[tuple[int, list[str]]]:
        for at, row in enumerate(body):
            cells = [row.cell(column) for column in columns]
            cells[0] = stamps.get(row.line, "")
            for n, values in fractions.items():
                cells[n] = repr(values[at])
            for n in rows.WHOLE_NUMBERS:
                cells[n] = _whole(cells[n])
            yield row.line, cells

    return list(_parsed(as_written(), grid.source, note))


def _whole(cell: str) -> str:
    """A whole number without the ".0" or the thousands separators that it may have been given."""
    if cell.isdecimal():
        return cell
    return re.sub(r"(?<=\d)\D(?=\d{3}(?!\d))", "", re.sub(r"[.,]0{1,2}$", "", cell))


def _find_header(grid: Grid, note: Note) -> tuple[int, list[int]] | None:
    for start, row in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        names = list(map(_plain, row.cells))
        absent = []
        for columns in rows.COLUMNS.values():
            absent.append([name for name in columns if _plain(name) not in names])
            if not absent[-1]:
                return start, [names.index(_plain(name)) for name in columns]
        if _plain(rows.VERSION_COLUMN) in names:
            version = names.index(_plain(rows.VERSION_COLUMN))
            for later in grid.rows[start + 1 : start + _MOST_TITLE_ROWS]:
                _check_version(later.cell(version), grid.place(later))  # it may have other columns
            note(
                f"{grid.source}: has lost its column {min(absent, key=len)[0]}, so it is read as a "
                "plain table: with no depths or faults, and a new calibration may show as a rise."
            )
    return None


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _parsed(
    numbered: Iterable[tuple[int, Sequence[str]]], source: str, note: Note | None
) -> Iterator[Record]:
    broken = None
    for line, cells in numbered:
        if not any(cells):
            continue
        if broken:
            raise broken
        try:
            yield rows.parse(cells)
        except ValueError as error:
            broken = InputError(f"{source}: line {line}: {error}. Mend or delete the line.")
            if len(cells) >= len(rows.COLUMNS["csv"]) and cells[-1]:  # so it was not cut short
                _check_version(cells[-1], f"{source}: line {line}")
                raise broken from None
    if broken:
        if note is None:
            raise broken
        note(f"{source}: its last line is cut short, and is left out.")


def _check_version(cell: str, place: str) -> None:
    if cell.isdecimal() and len(cell) < 4 and int(cell) > rows.VERSION:
        raise InputError(
            f"{place} is in log format {cell}, and this release reads up to {rows.VERSION}. "
            "Update probebox."
        )
