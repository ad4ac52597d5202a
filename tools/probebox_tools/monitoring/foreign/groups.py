"""Tables whose rows are of several places or sensors, as a database exports them."""

import re
from collections import defaultdict
from collections.abc import Callable
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from probebox_tools.monitoring.foreign.layout import Layout
from probebox_tools.tables.cells import printable, readings
from probebox_tools.tables.grid import Grid, is_missing, is_number

_PLACE = re.compile(r"(?:station|site|string|borehole|location|pile)(?:[ _]?(?:id|name))?")
_SENSOR = re.compile(r"(?:sensor|probe|channel|ch|device|node)[ _]?(?:id|name|no\.?|nr|number|#)?")
_DEPTH = re.compile(r"depth[ _(\[]*(mm|cm|m|in|ft)?[)\]]?")

Groups = dict[str, NDArray[np.intp]]  # the rows of each label


def places(
    grid: Grid,
    layout: Layout,
    times_s: NDArray[np.int64],
    by_sensor: bool,
    note: Callable[[str], None],
) -> Groups:
    """The rows of each place, where a column such as "station" or "string" names several."""
    crowded = not by_sensor and _crowded(times_s)
    for column, name in enumerate(layout.names):
        labelled = _PLACE.fullmatch(name.lower())
        if column in layout.time_columns or not (labelled or crowded):
            continue
        groups = _by_label(layout, column)
        if len(groups) < 2 or any(map(is_missing, groups)):
            continue
        apart = sum(len(np.unique(times_s[rows])) for rows in groups.values())
        if labelled or (not any(map(is_number, groups)) and apart > 0.9 * len(times_s)):
            note(f"{grid.source}: split into {len(groups)} by {name}.")
            return groups
    return {"": np.arange(len(times_s))}


def sensor_columns(layout: Layout, times_s: NDArray[np.int64]) -> list[int]:
    """The columns that say which sensor a row is from."""
    found, certain = [], False
    for column, name in enumerate(map(str.lower, layout.names)):
        if not (_SENSOR.fullmatch(name) or _DEPTH.fullmatch(name)):
            continue
        groups = _by_label(layout, column)
        numbers = [label for label in groups if is_number(label)]
        if sum(not is_missing(label) for label in groups) < 2:
            continue
        counts_from_one = all(map(str.isdecimal, numbers)) and {"0", "1", "01"} & set(numbers)
        if name in ("probe", "sensor") and numbers and not counts_from_one:
            continue  # its temperatures
        found.append(column)
        certain = certain or not numbers or _take_turns(groups, times_s)
    return found if certain else []


def sensors(layout: Layout, columns: list[int]) -> Groups:
    """Each under a name that gives its depth, if a column does: "channel 2, depth 1.5 m"."""
    labels = np.empty((len(layout.body), len(columns)), object)
    for at, column in enumerate(columns):
        name, unit = layout.names[column], ""
        if depth := _DEPTH.fullmatch(name.lower()):
            name, unit = "depth", depth[1] or layout.units[column].strip("()[]")
        for label, rows in _by_label(layout, column).items():
            if numbers := readings(label):
                labels[rows, at] = f"{name} {min(numbers.values(), key=abs):.15g} {unit}".strip()
            else:
                labels[rows, at] = f"no {name}" if is_missing(label) else label
    found = defaultdict(list)
    for n, parts in enumerate(labels.tolist()):
        found[printable(", ".join(parts))].append(n)
    return {label: np.array(group) for label, group in found.items()}


def _by_label(layout: Layout, column: int) -> Groups:
    rows = defaultdict(list)
    spellings: dict[str, str] = {}  # N1 and n1 are one place
    for n, row in enumerate(layout.body):
        key = normalize("NFKC", row.cell(column)).casefold().rstrip(".")
        rows[spellings.setdefault(key, printable(row.cell(column)))].append(n)
    return {label: np.array(group) for label, group in rows.items()}


def _crowded(times_s: NDArray[np.int64]) -> bool:
    return len(times_s) - len(np.unique(times_s)) > len(times_s) // 4


def _take_turns(groups: Groups, times_s: NDArray[np.int64]) -> bool:
    """Labels share times, or come round in turn. A measured value lingers, or never returns."""
    if _crowded(times_s):
        return True
    in_time = np.argsort(np.argsort(times_s, kind="stable"))
    lingering = sum(int((np.diff(np.sort(in_time[rows])) == 1).sum()) for rows in groups.values())
    return 2 * len(groups) <= len(times_s) and lingering <= len(times_s) // 10
