"""Records from one of our log files, as it was written or as a spreadsheet saved it again."""

import csv
import datetime
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from probebox_tools.errors import InputError
from probebox_tools.monitoring.foreign.dates import AskOrder, read_times
from probebox_tools.monitoring.logs import rows
from probebox_tools.monitoring.logs.record import Record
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
    found = _find_header(grid)
    if found is None:
        return None
    start, columns = found
    body = [row for row in grid.rows[start + 1 :] if row.cell(columns[1]).isdecimal()]
    labels = {"", "RN", "RECORD", "record"}  # TOA5's further header lines, or a repeated header
    for row in grid.rows[start + 1 :]:
        number = row.cell(columns[1])
        if not number.isdecimal() and number not in labels:
            note(f"{grid.place(row)} has no record number, and is left out.")
    dated = [row for row in body if not is_missing(row.cell(columns[0]))]
    times = read_times(grid, dated, [row.cell(columns[0]) for row in dated], ask_order)
    stamps = {
        row.line: datetime.datetime.fromtimestamp(time_s, datetime.UTC).isoformat()
        for row, time_s in zip(dated, times.seconds, strict=True)
    }

    def as_written() -> Iterator[tuple[int, list[str]]]:
        for row in body:
            cells = [row.cell(column) for column in columns]
            cells[0] = stamps.get(row.line, "")
            for n in rows.FRACTIONS:
                value = grid.number(row, columns[n], small=columns[n] not in ohms)
                cells[n] = "" if value is None else repr(value)
            yield row.line, cells

    ohms = {n for n, name in enumerate(grid.rows[start].cells) if name.endswith("_ohm")}
    return list(_parsed(as_written(), grid.source, note))


def _find_header(grid: Grid) -> tuple[int, list[int]] | None:
    for start, row in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        names = [name.lower() for name in row.cells]
        for columns in rows.COLUMNS.values():
            if all(name.lower() in names for name in columns):
                return start, [names.index(name.lower()) for name in columns]
        if rows.VERSION_COLUMN in names:  # a later format may have other columns
            for later in grid.rows[start + 1 : start + _MOST_TITLE_ROWS]:
                _check_version(later.cell(names.index(rows.VERSION_COLUMN)), grid.place(later))
    return None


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
