"""What a box's flash holds in its log, read without the box."""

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
            data = file.read()
        for kind, payload, _ in records.frames(data):
            if kind == records.LAYOUT:
                layout = records.unpack_layout(payload)
            elif kind == records.SCAN:
                index, scan = records.unpack_scan(payload)
                scan.layout = layout
                scans[int(name) + index] = scan
    return scans
