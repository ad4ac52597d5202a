"""One of our log files written again: in the other format, or under a later calibration."""

from collections.abc import Callable
from pathlib import Path

from probebox_tools.boxfile import Box
from probebox_tools.errors import InputError
from probebox_tools.files import write_whole
from probebox_tools.monitoring.logs import rows
from probebox_tools.monitoring.logs.loading import load
from probebox_tools.monitoring.logs.recalculation import recalculated
from probebox_tools.tables.dates import AskOrder, refuse_to_guess
from probebox_tools.tables.grid import Grid


def copy_log(
    source: Path,
    path: Path,
    note: Callable[[str], None],
    style: rows.Format | None = None,
    recalculate: Box | None = None,
    ask_order: AskOrder = refuse_to_guess,
) -> int:
    """Returns the number of rows. No file is ever replaced: it may be a log's only copy."""
    if path.exists():
        raise InputError(f"{path}: exists already. Name a new file for the copy.")
    records = load(source, ask_order, note)
    if isinstance(records, Grid):
        raise InputError(f"{source}: is not a log from `probebox log`, with all of its columns.")
    if recalculate:
        records = recalculated(records, recalculate, note)
    style = style or rows.usual_format(path)
    box = records[-1].box if records else ""
    write_whole(path, rows.header(style, box) + rows.lines(style, records))
    return len(records)
