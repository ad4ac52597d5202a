"""From anyone's table to histories, saying what was taken for what."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from probebox_tools.monitoring.foreign import groups, names
from probebox_tools.monitoring.foreign.columns import temperature_columns
from probebox_tools.monitoring.foreign.layout import Layout, find_layout
from probebox_tools.monitoring.foreign.sequence import in_order
from probebox_tools.monitoring.history import History, Series, Splice
from probebox_tools.tables.cells import printable
from probebox_tools.tables.dates import AskOrder, read_times
from probebox_tools.tables.grid import Grid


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
    times_s = np.array(times.seconds, np.int64)
    labels = groups.sensor_columns(layout, times_s)
    places = groups.places(grid, layout, times_s, bool(labels), note)
    channels = temperature_columns(grid, layout, columns, unit, note, labels)
    values = np.column_stack([channel.celsius for channel in channels])
    sensors = groups.sensors(layout, labels)
    if labels:
        named_by = " and ".join(layout.names[n] for n in labels)
        note(f"{grid.source}: has {len(sensors)} sensors, told apart by {named_by}.")

    histories = []
    for place, place_rows in places.items():
        # Sensors that were read at the same times are one string.
        by_times: dict[tuple[int, ...], dict[str, list[Series]]] = defaultdict(dict)
        for label, sensor_rows in sensors.items():
            rows = np.intersect1d(place_rows, sensor_rows)
            if len(rows):
                body = [layout.body[n] for n in rows]
                order = rows[in_order(grid, body, times_s[rows], values[rows], note)]
                by_times[tuple(times_s[order].tolist())][label] = [
                    _named(_picked(channel, order), label, len(channels)) for channel in channels
                ]
        for own_s, by_sensor in by_times.items():
            steps_back = np.flatnonzero(np.diff(own_s) <= 0) + 1
            part = next(iter(by_sensor)) if len(by_times) > 1 and len(by_sensor) == 1 else ""
            for string, group in _strings(list(chain(*by_sensor.values()))).items():
                history = History(
                    box=printable(Path(grid.source).name),
                    string=", ".join(filter(None, (place, part, string))) or None,
                    times_s=np.array(own_s, np.int64),
                    dated=np.ones(len(own_s), bool),
                    splices=dict.fromkeys(steps_back.tolist(), Splice.TIME),
                    utc=times.utc,
                    channels=group,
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


def _strings(channels: list[Series]) -> dict[str, list[Series]]:
    """N1_50cm and N2_50cm are on different strings, as one string has each depth once."""
    depths = [channel.depth_m for channel in channels if channel.depth_m is not None]
    strings = defaultdict(list)
    for channel, name in zip(channels, names.pointed([c.name for c in channels]), strict=True):
        stem = "other columns" if channel.depth_m is None else names.without_depth(name)
        strings[stem].append(channel)
    split = len(set(depths)) < len(depths) and 2 * len(strings) <= len(channels) + 1
    return strings if split else {"": channels}


def _picked(channel: Series, order: NDArray[np.intp]) -> Series:
    faults = channel.faults
    if faults:
        faults = {scan: faults[row] for scan, row in enumerate(order.tolist()) if row in faults}
    return replace(channel, celsius=channel.celsius[order], faults=faults)


def _named(channel: Series, sensor: str, columns: int) -> Series:
    if not sensor:
        return channel
    name = sensor if columns == 1 else f"{channel.name}, {sensor}"
    depth_m = names.depth_m(sensor)
    return replace(channel, name=name, depth_m=channel.depth_m if depth_m is None else depth_m)
