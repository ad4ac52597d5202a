"""The meter's trims, from what its needle was seen to show."""

from bisect import bisect
from itertools import pairwise
from typing import Any

from probebox.panel.meter import Meter
from probebox_tools.errors import InputError


def marks_c(keys: dict[str, Any], count: int) -> tuple[float, ...]:
    low, high = float(keys["low_c"]), float(keys["high_c"])
    return tuple(low + (high - low) * n / (count - 1) for n in range(count))


def trims(keys: dict[str, Any], seen_c: list[float]) -> dict[str, Any]:
    """New [meter] keys, given what the needle showed at evenly spaced marks under `keys`."""
    if any(a >= b for a, b in pairwise(seen_c)):
        raise InputError("Each reading must be higher than the last. Nothing was changed.")
    marks = marks_c(keys, len(seen_c))
    meter = Meter(keys)
    drives = [meter.duty(round(mark * 1e6)) / 655.35 for mark in marks]
    wanted = []
    for mark in marks:
        n = min(max(bisect(seen_c, mark) - 1, 0), len(marks) - 2)
        part = (mark - seen_c[n]) / (seen_c[n + 1] - seen_c[n])
        wanted.append(drives[n] + part * (drives[n + 1] - drives[n]))
    zero, span = wanted[0], wanted[-1] - wanted[0]
    corrections = [100 * ((d - zero) / span - n / (len(marks) - 1)) for n, d in enumerate(wanted)]
    return {
        "zero_pct": round(zero, 3),
        "span_pct": round(span, 3),
        "correction_pct": [round(pct, 3) + 0.0 for pct in corrections],
    }
