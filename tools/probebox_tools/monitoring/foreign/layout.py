"""Where a table's header, its times and its data are."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from probebox_tools.errors import InputError
from probebox_tools.tables.cells import printable
from probebox_tools.tables.dates import is_clock, is_count, is_time
from probebox_tools.tables.grid import Grid, Row, is_missing, is_number

_MOST_TITLE_ROWS = 300
_TIME_WORDS = re.compile(r"time|date|stamp|when|epoch|unix|zeit|datum|^ts?$", re.IGNORECASE)
_HOUR = re.compile(r"hours?|hr|hh|time|hhmm", re.IGNORECASE)
_PARTS = (
    "year|yr|yyyy",
    "month|mo|mon",
    "day|dy|dd",
    "hours?|hr|hh",
    "minutes?|min",
    "seconds?|sec",
)
_UNIT = re.compile(
    r"[(\[]?\s*(?:(?:[°º]|deg\w*)?[ _]?[CFK]|℃|℉|celsius|fahrenheit|kelvin|TS|RN|%|volts)\s*[)\]]?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"Smp|Avg|Min|Max|Tot|Std|WVc")


@dataclass(frozen=True)
class Layout:
    names: list[str]  # distinct, and one for each column
    units: list[str]
    time_columns: list[int]
    body: list[Row]
    times: list[str]  # one for each row of the body
    skipped: list[Row]  # after the header, with neither a time nor the look of data
    titles: list[Row]  # above the header


def find_layout(grid: Grid) -> Layout:
    start, columns, time_of = _first_data(grid)
    width = max(len(row.cells) for row in grid.rows[start : start + 100])
    above = grid.rows[max(0, start - 4) : start]
    header, units = _header(above, columns, width)
    width = max(width, len(header.cells))

    body, times, skipped = [], [], []
    counted = not is_time(time_of(grid.rows[start]))
    repeated = [row.cells for row in grid.rows[:start]]
    for row in grid.rows[start:]:
        time = time_of(row)
        if row.cells in repeated or row.cells[0].startswith("#"):
            continue
        wordy = not time[:1].isdigit() and not is_time(time)
        if wordy or (counted and is_missing(time)):
            skipped.append(row)
        else:
            body.append(row)
            times.append(time)
    names = _distinct([re.sub(r"^#+\s*(?=\S)", "", header.cell(n)) for n in range(width)])
    titles = [row for row in grid.rows[:start] if row.line < header.line]
    unit_cells = [units.cell(n) for n in range(width)]
    return Layout(names, unit_cells, columns, body, times, skipped, titles)


_TimeOf = Callable[[Row], str]


def _first_data(grid: Grid) -> tuple[int, list[int], _TimeOf]:
    """Data starts where a row with a time and a value is followed by more of the same."""
    top = grid.rows[:_MOST_TITLE_ROWS]
    for start, row in enumerate(top):
        found = _time_in(row, top[max(0, start - 4) : start])
        if found is None or row.cells[0].startswith("#"):
            continue
        columns, time_of = found
        ahead = grid.rows[start : start + 3]
        timed = [is_time(time_of(r)) or is_count(time_of(r)) for r in ahead]
        rest = [cell for n, cell in enumerate(row.cells) if n not in columns]
        valued = any(map(is_number, rest)) or (all(timed) and len(ahead) > 1 and bool(rest))
        if valued and sum(timed) >= min(2, len(ahead)) and (all(timed) or _is_header(top, start)):
            return start, columns, time_of
    raise InputError(
        f"{grid.source}: has no rows with a date and a temperature. A log needs a column of "
        "times, such as 2026-03-31 14:00, and a column for each sensor."
    )


def _is_header(rows: list[Row], start: int) -> bool:
    """Whether the row before `start` is a header, so that `start` is no title with a date."""
    after = rows[start + 1 : start + 2]
    return all(any(map(is_number, row.cells)) or is_time(row.cells[0]) for row in after)


def _time_in(row: Row, above: list[Row]) -> tuple[list[int], _TimeOf] | None:
    def named(pattern: re.Pattern[str] | str) -> int | None:
        found = (
            n
            for r in above
            for n, name in enumerate(r.cells)
            if re.fullmatch(pattern, name.lower())
        )
        return next(found, None)

    dates = [n for n, cell in enumerate(row.cells[:50]) if is_time(cell)]
    if dates:
        date = next((n for n in dates if ":" in row.cells[n]), dates[0])
        clock = next((n for n, cell in enumerate(row.cells[:50]) if is_clock(cell)), None)
        midnight = re.compile(r"[T ]00:00(:00)?$")  # as a spreadsheet gives a date alone
        bare = ":" not in midnight.sub("", row.cells[date])
        if bare and clock is not None:
            return [date, clock], lambda r: f"{midnight.sub('', r.cell(date))} {r.cell(clock)}"
        hour = named(_HOUR)
        if bare and hour is not None and hour != date and row.cell(hour).isdecimal():
            return [
                date,
                hour,
            ], lambda r: f"{midnight.sub('', r.cell(date))} {_clock(r.cell(hour))}"
        return [date], lambda r: r.cell(date)

    parts = [named(pattern) for pattern in _PARTS]
    columns = [n for n in parts[: [*parts, None].index(None)] if n is not None]
    if len(columns) >= 3:

        def joined(r: Row) -> str:
            cells = [r.cell(n) for n in columns]
            clock = ":".join(cell.zfill(2) for cell in cells[3:])
            return f"{'-'.join(cells[:3])} {_clock(clock) if len(cells) == 4 else clock}".strip()

        return columns, joined

    for n, cell in enumerate(row.cells[:50]):
        if is_count(cell) and any(_TIME_WORDS.search(r.cell(n)) for r in above):
            return [n], partial(Row.cell, column=n)
    return None


def _clock(digits: str) -> str:
    """An hour alone, or hours and minutes run together as in 1330."""
    if not digits.isdecimal():
        return digits
    return (
        f"{digits}:00"
        if len(digits) <= 2 and int(digits) <= 24
        else f"{digits[:-2] or 0}:{digits[-2:]}"
    )


def _header(above: list[Row], time_columns: list[int], width: int) -> tuple[Row, Row]:
    """The rows of names and of units, from the few rows above the data. Either may be empty."""
    names = units = Row(0, [])
    for row in reversed(above):
        cells = [cell for n, cell in enumerate(row.cells) if cell and n not in time_columns]
        if all(_STATISTIC.fullmatch(cell) or not cell.strip("-=_") for cell in cells):
            continue
        mostly_units = 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) >= len(cells)
        if not units.cells and (mostly_units or row.cell(time_columns[0]) == "TS"):
            units = row
        elif 2 * len(row.cells) > width:
            return row, units
    return (units if units.cells else names), units


def _distinct(names: list[str]) -> list[str]:
    distinct: dict[str, None] = {}
    for n, name in enumerate(names, 1):
        text = printable(name).strip() or f"column {n}"
        distinct[f"{text} (column {n})" if text in distinct else text] = None
    return list(distinct)
