"""Sorting a batch into the largest sets that agree, as Oberholzer did at 40 °C."""

from bisect import bisect_right
from collections.abc import Sequence

_SLACK = 1 + 1e-9  # so that 470.3 − 469.8 counts as within 0.5


def agreeing_sets(values: Sequence[Sequence[float]], tolerance: float) -> list[list[int]]:
    """The rows of `values`, as indices: the largest set first, then the largest of the rest.

    Within a set, no two rows differ by more than `tolerance` in any column.
    """
    columns = list(zip(*values, strict=True))
    left = list(range(len(values)))
    sets: list[list[int]] = []
    while left:
        most = len(sets[-1]) if sets else len(left)
        found = set(_largest(left, columns, tolerance * _SLACK, 0, most))
        sets.append(sorted(found))
        left = [row for row in left if row not in found]
    return sets


def _largest(
    rows: list[int], columns: Sequence[Sequence[float]], tolerance: float, beat: int, most: int
) -> list[int]:
    """Slide a window along the first column, and search each window by the other columns.

    Returns nothing unless the set is larger than `beat`. None can be larger than `most`.
    """
    if not columns:
        return rows
    rows = sorted(rows, key=columns[0].__getitem__)
    values = [columns[0][row] for row in rows]
    windows: dict[int, int] = {}  # of those that end together, the first holds the others
    for start, value in enumerate(values):
        windows.setdefault(bisect_right(values, value + tolerance), start)
    best: list[int] = []
    for end, start in sorted(windows.items(), key=lambda window: window[1] - window[0]):
        if end - start <= beat or beat >= most:
            break
        if found := _largest(rows[start:end], columns[1:], tolerance, beat, most):
            best, beat = found, len(found)
    return best
