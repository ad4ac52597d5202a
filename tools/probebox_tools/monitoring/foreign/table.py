"""From anyone's table to histories, saying what was taken for what."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from probebox_tools.monitoring.foreign import names
from probebox_tools.monitoring.foreign.columns import temperature_columns
from probebox_tools.monitoring.foreign.layout import Layout, find_layout
from probebox_tools.monitoring.foreign.sequence import in_order
from probebox_tools.monitoring.history import History, Series, Splice, printable
from probebox_tools.tables.dates import AskOrder, read_times
from probebox_tools.tables.grid import Grid, is_missing, is_number

_PLACE_NAMES = ("station", "site", "string", "borehole", "location", "pile")


def table_histories(
    grid: Grid,
    columns: Sequence[str],
    unit: str | None,
    ask_order: AskOrder,
    note: Callable[[str], None],
) -> list[History]:
    layout = _without_a_cut_row(grid, find_layout(grid), note)
    times = read_times(grid, layout.body, layout.times, ask_order)
    source = " and ".join(layout.names[n] for n in layout.time_columns)
    note(f"{grid.source}: times from {source}, as {times.spelling}{', in UTC' * times.utc}.")
    if layout.skipped:
        note(
            f"{grid.place(layout.skipped[0])} has no time. "
            f"Rows like it, left out: {len(layout.skipped):,}."
        )
    channels = temperature_columns(grid, layout, columns, unit, note)
    times_s = np.array(times.seconds, np.int64)
    values = np.column_stack([channel.celsius for channel in channels])

    histories = []
    for place, rows in _places(grid, layout, times_s, note).items():
        body = [layout.body[n] for n in rows]
        order = rows[in_order(grid, body, times_s[rows], values[rows], note)]
        steps_back = np.flatnonzero(np.diff(times_s[order]) <= 0) + 1
        for string, group in _strings(channels).items():
            history = History(
                box=printable(Path(grid.source).name),
                string=", ".join(filter(None, (place, string))) or None,
                times_s=times_s[order],
                dated=np.ones(len(order), bool),
                splices=dict.fromkeys(steps_back.tolist(), Splice.TIME),
                utc=times.utc,
                channels=[_picked(channel, order) for channel in group],
            )
            histories.append(history)
    return histories


def _without_a_cut_row(grid: Grid, layout: Layout, note: Callable[[str], None]) -> Layout:
    """A logger that lost power may have written the 2 of 25.3."""
    *before, last = layout.body
    if len(before) < 2 or len(last.cells) >= min(len(row.cells) for row in before):
        return layout
    if _ends_with_a_line_end(Path(grid.source)):  # typed by hand, without the blank cells
        return layout
    note(f"{grid.place(last)} is cut short, and is left out.")
    return replace(layout, body=before, times=layout.times[:-1])


def _ends_with_a_line_end(path: Path) -> bool:
    if not path.is_file():  # a pipe cannot be read again
        return False
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - 4))
        return file.read().rstrip(b"\0").endswith((b"\n", b"\r"))


def _places(
    grid: Grid, layout: Layout, times_s: NDArray[np.int64], note: Callable[[str], None]
) -> dict[str, NDArray[np.intp]]:
    """The rows of each place, where a column such as "station" or "string" names several."""
    repeats = len(times_s) - len(np.unique(times_s))
    for column, name in enumerate(layout.names):
        labelled = name.lower() in _PLACE_NAMES
        if column in layout.time_columns or not (labelled or repeats > len(times_s) // 4):
            continue
        rows = defaultdict(list)
        spellings: dict[str, str] = {}  # N1 and n1 are one place
        for n, row in enumerate(layout.body):
            key = normalize("NFKC", row.cell(column)).casefold().rstrip(".")
            rows[spellings.setdefault(key, row.cell(column))].append(n)
        if len(rows) < 2 or any(map(is_missing, rows)):
            continue
        apart = sum(len(np.unique(times_s[group])) for group in rows.values())
        if labelled or (not any(map(is_number, rows)) and apart > 0.9 * len(times_s)):
            note(f"{grid.source}: split into {len(rows)} by {name}.")
            return {printable(label): np.array(group) for label, group in rows.items()}
    return {"": np.arange(len(times_s))}


def _strings(channels: list[Series]) -> dict[str, list[Series]]:
    """N1_50cm and N2_50cm are on different strings, as one string has each depth once."""
    depths = [channel.depth_m for channel in channels if channel.depth_m is not None]
    strings = defaultdict(list)
    for channel in channels:
        stem = "other columns" if channel.depth_m is None else names.without_depth(channel.name)
        strings[stem].append(channel)
    split = len(set(depths)) < len(depths) and 2 * len(strings) <= len(channels) + 1
    return strings if split else {"": channels}


def _picked(channel: Series, order: NDArray[np.intp]) -> Series:
    faults = channel.faults
    if faults:
        faults = {scan: faults[row] for scan, row in enumerate(order.tolist()) if row in faults}
    return replace(channel, celsius=channel.celsius[order], faults=faults)
