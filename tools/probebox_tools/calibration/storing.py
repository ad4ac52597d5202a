"""Fitted curves as box-file keys."""

import datetime
import math
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from probebox_tools.boxfile import editing, load_box, put_keys, put_thermistor
from probebox_tools.boxfile.rules import warnings

_LIMITS_C = (-100, 250)  # of range_c


def exactly(value: float) -> Decimal:
    """The shortest decimal that reads back as the same float."""
    return Decimal(repr(float(value)))


def curve_keys(
    model: str, constants: Mapping[str, float], range_c: tuple[float, float], date: datetime.date
) -> dict[str, Any]:
    low = max(math.floor(round(range_c[0] * 100, 6)) / 100, _LIMITS_C[0])
    high = min(math.ceil(round(range_c[1] * 100, 6)) / 100, _LIMITS_C[1])
    return {
        "model": model,
        **{key: exactly(value) for key, value in constants.items()},
        "range_c": [exactly(low), exactly(high)],
        "calibrated": date,
    }


def store_curve(path: Path, name: str, keys: Mapping[str, Any]) -> list[str]:
    """Put the curve in the box file. Returns what the user should know of the result."""
    with editing(path) as document:
        old = document.get("thermistor", {}).get(name, {})
        dropped = [key for key in ("drift", "trim_ratio") if key in old and key not in keys]
        put_thermistor(document, name, keys)
    without = f", without its old {' and '.join(dropped)}" if dropped else ""
    return [f"Stored thermistor {name} in {path}{without}.", *_what_next(path, name)]


def store_thermal(
    path: Path, name: str, lag_s: list[float], dissipation_mw_per_k: float | None
) -> list[str]:
    keys: dict[str, Any] = {"lag_s": list(map(exactly, lag_s))}
    if dissipation_mw_per_k:
        keys["dissipation_mw_per_k"] = exactly(dissipation_mw_per_k)
    with editing(path) as document:
        put_keys(document["thermistor"], name, keys)
    return [
        f"Stored {' and '.join(keys)} for thermistor {name} in {path}.",
        *_what_next(path, name),
    ]


def _what_next(path: Path, name: str) -> list[str]:
    box = load_box(path)
    channels = [channel for string in box.strings for channel in string.channels.values()]
    users = sum(channel.thermistor.name == name for channel in channels)
    return [
        f"Channels that use it: {users}. Run `probebox push {path}` to send it to the box."
        if users
        else f'No channel uses it yet: set thermistor = "{name}" on one, then push.',
        *(f"Warning: {warning}" for warning in warnings(box)),
    ]
