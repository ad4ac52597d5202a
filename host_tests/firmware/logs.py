"""What a box's flash holds in its log, read without the box."""

import functools

from probebox.storage import records


def logged(flash):
    """Each intact scan, by its record number."""
    try:
        names = sorted(flash.listdir("/log"))
    except OSError:
        return {}
    scans = {}
    for name in names:
        with flash.open(f"/log/{name}", "rb") as file:
            scans |= {int(name) + index: scan for index, scan in _segment(bytes(file.read()))}
    return scans


@functools.lru_cache
def _segment(data):
    scans = []
    for kind, payload, _ in records.frames(data):
        if kind == records.LAYOUT:
            layout = records.unpack_layout(payload)
        elif kind == records.SCAN:
            scans.append(records.unpack_scan(payload))
            scans[-1][1].layout = layout
    return scans
