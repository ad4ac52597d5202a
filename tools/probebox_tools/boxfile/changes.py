"""What differs between two set-ups, in the box file's own terms."""

from collections.abc import Iterator
from typing import Any

from probebox_tools.boxfile.box import Box


def changes(old: Box | None, new: Box) -> list[str]:
    """A line for each key that differs; a whole table that comes or goes takes one line."""
    return list(_compare("", _by_name(old) if old else {}, _by_name(new)))


def _by_name(box: Box) -> dict[str, Any]:
    tables = {k: v for k, v in box.document.items() if k not in ("string", "thermistor", "format")}
    tables |= {f"thermistor.{name}": curve.keys for name, curve in box.thermistors.items()}
    for string in box.strings:
        channels = {f"input {number}": channel.keys for number, channel in string.channels.items()}
        tables[f"string {string.name}"] = channels
    return tables


def _compare(place: str, old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    for key in old | new:
        before, after = old.get(key), new.get(key)
        if isinstance(before, dict) and isinstance(after, dict):
            yield from _compare(f"{place}{key}: ", before, after)
        elif before is None:
            yield f"+ {place}{key}: {_show(after)}"
        elif after is None:
            yield f"- {place}{key}: {_show(before)}"
        elif before != after:
            yield f"~ {place}{key}: {_show(before)} -> {_show(after)}"


def _show(value: Any) -> str:
    if isinstance(value, dict):
        if all(isinstance(item, dict) for item in value.values()) and value:
            return f"{len(value)} channel{'s' * (len(value) > 1)}"
        return ", ".join(f"{key} {_show(item)}" for key, item in value.items()) or "defaults"
    return f"[{', '.join(map(str, value))}]" if isinstance(value, list) else str(value)
