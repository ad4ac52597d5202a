"""Which of a table's columns hold temperatures, and their values in °C."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from probebox.thermometry.reading import OVER_RANGE, STATUS_NAMES
from probebox_tools.curves import ICE_POINT_K
from probebox_tools.errors import InputError
from probebox_tools.monitoring.foreign import names
from probebox_tools.monitoring.foreign.layout import Layout
from probebox_tools.monitoring.history import Series
from probebox_tools.tables.cells import readings
from probebox_tools.tables.grid import Grid, is_missing

# What loggers write for "no value". Most such marks are also far outside the possible range.
_SENTINELS = (-99, -99.9, -99.99, 999, 999.9, 999.99, 327.67, 655.35)
_COLDEST_C, _HOTTEST_C = -100, 1500
_FAULTS = frozenset(STATUS_NAMES) - {"ok", "not-read"}
_TOO_HOT = re.compile(r"\+?over(?:[ _]?range)?|>=?\s*\d.*")
# "High alarm: 140 °F" may stand over readings in °C, and a lone F may be a pile's name.
_NO_DECLARATION = re.compile(r"\d\s*(?:°|º|deg)|^.$", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*\d)\s*(?:[°º]\s?([CF])?|([CFK]))")
_SCALE_NAMES = {"C": "°C", "F": "°F", "K": "kelvin"}


def temperature_columns(
    grid: Grid,
    layout: Layout,
    wanted: Sequence[str],
    unit: str | None,
    note: Callable[[str], None],
    labels: Sequence[int],
) -> list[Series]:
    """`wanted` names columns, with wildcards. Without it they are told by name and content.

    `labels` are the columns that say which sensor each row is from.
    """
    found, others = [], []
    by_scale = defaultdict(list)
    table_scale = unit or _table_scale(grid, layout)
    depths_m = [names.depth_m(name) for name in names.pointed(layout.names)]
    for column in _candidates(grid, layout, wanted):
        if column in labels:
            continue
        name, declared = layout.names[column], layout.units[column]
        if not wanted and names.is_something_else(name, declared):
            others.append(name)
            continue
        values, texts, suffix = _values(layout, column)
        scale = unit or suffix or names.scale(name, declared, layout.names)
        if scale == "K" and not unit and not (values > 150).any():
            scale = None  # sensor K, or a type K thermocouple
        named = bool(wanted or scale) or names.says_temperature(name)
        scale = scale or table_scale
        celsius = _celsius(values, scale)
        usable = int(np.isfinite(celsius).sum())
        faults = {n: fault for n, text in texts.items() if (fault := _fault(text.lower()))}
        words = [n for n in texts if n not in faults]
        rejected = int(np.isfinite(values).sum()) - usable
        if not (usable or faults) or (
            not named and _is_other(values, usable, rejected + len(words))
        ):
            if texts or np.isfinite(values).any() or not name.startswith("column "):
                others.append(name)
            continue
        if scale is None and usable and np.nanmin(celsius) > 200 and np.nanmedian(celsius) < 400:
            raise InputError(
                f"{grid.source}: {name} never falls below 200, so it may be in kelvin. "
                "Give --unit K or --unit C, or choose the columns with --column."
            )
        if words:
            note(
                f"{grid.place(layout.body[words[0]])}: {texts[words[0]][:40]!r} in {name} is not "
                f"a number. Cells like it, taken as gaps: {len(words):,}."
            )
        if rejected:
            example = values[np.isfinite(values) & np.isnan(celsius)][0]
            note(f"{grid.source}: {name}: values such as {example:g}, taken as gaps: {rejected:,}.")
        by_scale[scale or "C"].append(name)
        found.append(Series(name, celsius, depths_m[column], faults=faults))

    if not found:
        raise InputError(
            f"{grid.source}: has no column of temperatures among {listed(layout.names)}. "
            "If one is, name it with --column."
        )
    for scale, taken in by_scale.items():
        note(f"{grid.source}: taken as {_SCALE_NAMES[scale]}: {listed(taken)}.")
    if others:
        note(f"{grid.source}: not taken as temperatures: {listed(others)}.")
    return found


def listed(items: Sequence[str], most: int = 32) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(item[:60] for item in items[:most]) + more


def _candidates(grid: Grid, layout: Layout, wanted: Sequence[str]) -> list[int]:
    columns = [n for n in range(len(layout.names)) if n not in layout.time_columns]
    chosen = set()
    for pattern in wanted:
        exact = [n for n in columns if layout.names[n] == pattern]
        matches = exact or [
            n for n in columns if fnmatchcase(layout.names[n].lower(), pattern.lower())
        ]
        if not matches:
            raise InputError(
                f"{grid.source}: has no column {pattern}. It has: {listed(layout.names)}."
            )
        chosen.update(matches)
    return sorted(chosen) if wanted else columns


def _table_scale(grid: Grid, layout: Layout) -> str | None:
    """For columns that do not give their own: from a column of units, or else from a title."""
    for column, name in enumerate(layout.names):
        if name.lower() in ("unit", "units"):
            cells = sorted({c for row in layout.body if not is_missing(c := row.cell(column))})
            scales = set(map(names.scale_in, cells))
            if len(scales) > 1:
                raise InputError(
                    f"{grid.source}: its column {name} changes between {listed(cells)}. "
                    "Keep only the rows of one temperature scale."
                )
            if any(scales):
                return scales.pop()
    titles = [" ".join(filter(None, row.cells)) for row in layout.titles]
    scales = {names.scale_in(title) for title in titles if not _NO_DECLARATION.search(title)}
    return "F" if scales - {None} == {"F"} else None


def _fault(text: str) -> str | None:
    if _TOO_HOT.fullmatch(text):
        return STATUS_NAMES[OVER_RANGE]
    return text if text in _FAULTS else None


def _values(layout: Layout, column: int) -> tuple[NDArray[np.float64], dict[int, str], str | None]:
    """The numbers, the other text by row, and the scale if the cells carry one, as in 21.5 °C."""
    cells = [row.cell(column) for row in layout.body]
    known, texts, suffix = {}, set(), None
    for cell in set(cells):
        known[cell] = _number(cell)
        if math.isnan(known[cell]) and not is_missing(cell):
            if match := _WITH_UNIT.fullmatch(cell):
                known[cell], suffix = _number(match[1]), match[2] or match[3] or suffix
            if math.isnan(known[cell]):
                texts.add(cell)
    words = {n: cell for n, cell in enumerate(cells) if cell in texts} if texts else {}
    return np.array([known[cell] for cell in cells]), words, suffix


def _number(cell: str) -> float:
    """No temperature has a thousands separator, so 1,234 is a little over one."""
    try:
        value = math.nan if "_" in cell else float(cell)
    except ValueError:
        value = min(readings(normalize("NFKC", cell)).values(), key=abs, default=math.nan)
    return value if math.isfinite(value) else math.nan


def _celsius(values: NDArray[np.float64], scale: str | None) -> NDArray[np.float64]:
    celsius = (values - 32) / 1.8 if scale == "F" else values - ICE_POINT_K * (scale == "K")
    possible = (celsius > _COLDEST_C) & (celsius < _HOTTEST_C) & ~np.isin(values, _SENTINELS)
    return np.where(possible, celsius, np.nan)


def _is_other(values: NDArray[np.float64], usable: int, unusable: int) -> bool:
    """For a column whose name does not say: is it mostly not temperatures, or a row count?"""
    steps = np.diff(values)
    counts = len(steps) > 3 and abs(steps[0]) == 1 and (steps == steps[0]).all()
    counts = counts and np.min(values) in (0, 1)
    marks = int((values <= -99).sum() + np.isin(values, (6999, 7999, 9999)).sum())
    return bool(counts) or unusable - marks > usable
