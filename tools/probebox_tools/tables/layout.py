"""Where a table's numbers start, and what stands above each column of them."""

import re
from dataclasses import dataclass

from probebox_tools.errors import InputError
from probebox_tools.tables.cell_units import MOST_COLUMNS, sample_of, without_units
from probebox_tools.tables.cells import printable
from probebox_tools.tables.grid import Grid, Row, is_missing, is_number
from probebox_tools.tables.units import SIGNAL_UNITS, read_heading, unit_named

_SUBHEADING = re.compile(r"[(\[].*[)\]]|s|sec|min\.?|max\.?|nom\.?|typ\.?|%.*|smp|avg|ts|rn", re.I)


@dataclass(frozen=True)
class Column:
    index: int  # from 0
    name: str  # blank in a file with no header
    quantity: str | None
    unit: str | None

    def __str__(self) -> str:
        name = printable(self.name[:60])
        return f"column {self.index + 1}" + (f' "{name}"' if name else "")


@dataclass(frozen=True)
class Layout:
    grid: Grid
    titles: list[Row]  # all that stands above the body, the header included
    body: list[Row]
    columns: list[Column]  # those that hold numbers

    def listing(self, columns: list[Column] | None = None) -> str:
        return ", ".join(map(str, (columns or self.columns)[:20]))

    def column(self, wanted: str, option: str) -> Column:
        """By its name, with or without the unit; else by its number from 1; else by a part."""
        word = wanted.strip().casefold()
        names = [(column, column.name.casefold()) for column in self.columns]
        for found in (
            [c for c, name in names if name == word],
            [c for c, name in names if re.split(r"\s*[(\[]", name)[0] == word],
            [c for c in self.columns if str(c.index + 1) == word],
            [c for c, name in names if word in name and not word.isdigit()],
        ):
            if len(found) == 1:
                return found[0]
        raise InputError(
            f"{self.grid.source}: {option} {wanted} does not name one column of numbers. "
            f"Give a name or a number from: {self.listing()}."
        )

    def rows_with(self, columns: list[Column], excluded: set[int]) -> tuple[list[Row], list[int]]:
        """The rows that give all these columns, and the lines of those that hold something else.

        Only blanks and whole lines of text are passed over. A mistyped number stays, to be refused.
        """
        rows, passed_over = [], []
        named = [column.index for column in self.columns if column.name]
        width = max((len(row.cells) for row in self.titles), default=None) if named else None
        last = next(row for row in reversed(self.body) if _numbers_in(row) >= 2)
        for row in self.body:
            if row.line in excluded:
                continue
            cells = [row.cell(column.index) for column in columns]
            if any(map(is_missing, cells)) or _is_remark(row, cells, row.line > last.line):
                passed_over.append(row.line)
                continue
            self._check_width(row, width)
            rows.append(row)
        return rows, passed_over

    def _check_width(self, row: Row, width: int | None) -> None:
        if width and len(row.cells) > width and is_number(row.cells[width]):
            raise InputError(
                f"{self.grid.place(row)}: has more cells than the header. Remove thousands "
                "separators, or put semicolons or tabs between the cells."
            )
        if self.grid.separator == " " and len(row.cells) <= self.columns[-1].index:
            raise InputError(
                f"{self.grid.place(row)}: lacks a cell, and spaces cannot show which. "
                "Write NA in its place."
            )


def _is_remark(row: Row, cells: list[str], in_footer: bool) -> bool:
    wordy = [cell[0].isalpha() or cell[0] in "([*" or "--" in cell for cell in cells]
    return row.cells[0].startswith("#") or all(wordy) or (in_footer and any(wordy))


def _numbers_in(row: Row) -> int:
    return sum(map(is_number, row.cells[:MOST_COLUMNS]))


def find_layout(grid: Grid) -> Layout:
    grid, cell_units = without_units(grid)
    rows = grid.rows
    sample = [row for row in sample_of(rows) if _numbers_in(row) >= 2]
    sample = sample[len(sample) // 4 :] if len(sample) < 12 else sample
    numeric = [
        index
        for index in range(min(max((len(row.cells) for row in sample), default=0), MOST_COLUMNS))
        if (cells := [row.cell(index) for row in sample if not is_missing(row.cell(index))])
        and 2 * sum(map(is_number, cells)) > max(len(cells), len(sample) // 10)
    ]
    start = next((n for n, row in enumerate(rows) if _is_data(row, numeric)), None)
    if start is None:
        raise InputError(f"{grid.source}: holds no table with two columns of numbers.")
    while start and _is_spoilt_data(rows[start - 1], numeric, rows[max(start - 7, 0) : start - 1]):
        start -= 1
    columns = []
    header = _header(rows[:start], numeric)
    for index in numeric:
        written = cell_units.get(index, "")
        parts = [*(row.cell(index) for row in header), written and f"({written})"]
        name = " ".join(filter(None, parts))
        quantity, unit = read_heading(name)
        if quantity == "signal" and unit_named(written) in SIGNAL_UNITS:
            unit = unit_named(written)  # The numbers are in this, whatever the heading says.
        columns.append(Column(index, name, quantity, unit))
    return Layout(grid, rows[:start], rows[start:], columns)


def _is_data(row: Row, numeric: list[int]) -> bool:
    """A cell such as 2O counts, so that a slip in the first row is not taken for a heading."""
    cells = [cell for index in numeric if not is_missing(cell := row.cell(index))]
    return (
        len(cells) >= 2
        and not row.cells[0].startswith("#")
        and any(map(is_number, cells))
        and all(re.match(r"[-+−–'.]*\d", cell) for cell in cells)
    )


def _is_spoilt_data(row: Row, numeric: list[int], above: list[Row]) -> bool:
    """As "ca. 0, 32650", which must be refused by its line and not be taken for a title."""
    cells = [row.cell(index) for index in numeric]
    named = row.cells[0].startswith("#") or any(read_heading(cell)[0] for cell in cells)
    if named or not any(map(is_number, cells)):
        return False
    return all(is_missing(cell) or re.search(r"(?<![\w/])\d", cell) for cell in cells) or any(
        not _numbers_in(title) and sum(bool(read_heading(c)[0]) for c in title.cells[:50]) > 1
        for title in above
    )


def _header(titles: list[Row], numeric: list[int]) -> list[Row]:
    """The row of names, and any rows of units under it."""
    header: list[Row] = []
    for row in reversed(titles[-6:]):
        if row.cells[0] == "#" and len(row.cells) > numeric[-1] + 1:
            row = Row(row.line, row.cells[1:])
        cells = [cell for index in numeric if not is_missing(cell := row.cell(index))]
        if all(re.fullmatch(r"[-=_:+ ]+", cell) for cell in cells):
            continue
        subheading = all(unit_named(cell) or _SUBHEADING.fullmatch(cell) for cell in cells)
        if len(cells) < 2 and not subheading:
            continue  # a title or a remark
        header.insert(0, row)
        if not subheading:
            break
    return header
