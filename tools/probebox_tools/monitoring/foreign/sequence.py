"""Putting a table's rows in the order in which they were measured."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from probebox_tools.errors import InputError
from probebox_tools.tables.grid import Grid, Row

_YEAR_S = 365 * 86_400


def in_order(
    grid: Grid,
    rows: Sequence[Row],
    times_s: NDArray[np.int64],
    values: NDArray[np.float64],
    note: Callable[[str], None],
) -> NDArray[np.intp]:
    """Indices of the rows to use. Time may still step back in them, where the clock did."""
    seen = {(int(t), v.tobytes()): n for n, (t, v) in enumerate(zip(times_s, values, strict=True))}
    order = np.array(list(seen.values()), np.intp)
    if copies := len(rows) - len(order):
        note(f"{grid.source}: rows left out as copies of others: {copies:,}.")

    steps = np.diff(times_s[order])
    if (steps < 0).sum() > (steps > 0).sum():
        note(f"{grid.source}: runs from newest to oldest, so it is read from the end.")
        order, steps = order[::-1], -steps[::-1]
    if (steps < 0).any() and _is_shuffled(times_s[order]):
        note(f"{grid.source}: its rows are out of order, so they are sorted by time.")
        order = order[np.argsort(times_s[order], kind="stable")]
        steps = np.diff(times_s[order])

    back = np.flatnonzero(steps <= 0)
    if len(back):
        place = grid.place(rows[order[back[0] + 1]])
        if len(back) > max(2, len(steps) // 4):
            raise InputError(
                f"{place}: repeats an earlier row's time, as {len(back):,} rows do. A log needs "
                "one row for each time, with the time of day, and one column for each sensor."
            )
        others = f", and at {len(back) - 1:,} more" if len(back) > 1 else ""
        note(
            f"{place}: the time repeats or steps back here{others}, as when summer time ends. "
            "No rise is counted across such a step."
        )
    return order


def _is_shuffled(times_s: NDArray[np.int64]) -> bool:
    """Sorting mends rows that were moved. Where the clock was set back it would mix two spells."""
    steps, sorted_steps = np.diff(times_s), np.diff(np.sort(times_s))
    if (steps < 0).sum() > max(2, len(steps) // 10):
        return True
    usual_s = np.median(np.abs(steps))
    interleaves = sorted_steps.min() < min(usual_s / 2, np.abs(steps).min() + 1)
    return bool(not interleaves and sorted_steps.min() > 0 and sorted_steps.max() < _YEAR_S)
