"""The points of a guided calibration, in a CSV file that `fit` and `drift` read too."""

import datetime
import itertools
import json
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from probebox_tools.boxfile import Box, String
from probebox_tools.errors import InputError
from probebox_tools.files import write_whole
from probebox_tools.tables.grid import Grid, Row, read_grid

FORMAT = 1
_TITLE = re.compile(r"# probebox bath run \(format (\d+) wiring (\w+)\)")
_CHANNEL = re.compile(r"ch(\d+) \(ohm\)")


class Point(NamedTuple):
    time: datetime.datetime
    reference_c: float
    ohms: dict[int, float]  # by channel; one that had a fault is absent


def wiring_of(box: Box, string: String) -> str:
    """A checksum of all that stands between this string's thermistors and their ohms."""
    reference = box.settings("reference")
    parts = [box.name, string.name, box.bridge.r2_ohm, box.bridge.ratio]
    parts += [reference.get("input"), float(reference["ohm"])]
    parts += sorted((n, c.series_ohm, c.parallel_ohm) for n, c in string.channels.items())
    return f"{zlib.crc32(json.dumps(parts).encode()):08x}"


@dataclass
class Run:
    path: Path
    wiring: str
    points: list[Point] = field(default_factory=list)

    def add(self, point: Point) -> None:
        self.points.append(point)
        channels = sorted({number for point in self.points for number in point.ohms})
        rows = [
            [f"# probebox bath run (format {FORMAT} wiring {self.wiring})"],
            ["time", "reference (degC)", *(f"ch{number} (ohm)" for number in channels)],
        ]
        for time, reference_c, ohms in self.points:
            cells = (f"{ohms[number]:.9g}" if number in ohms else "" for number in channels)
            rows.append([f"{time:%Y-%m-%dT%H:%M:%SZ}", repr(reference_c), *cells])
        write_whole(self.path, "".join(",".join(row) + "\n" for row in rows))

    def put_away(self) -> Path:
        """Rename the file by its date, so that the next run starts afresh."""
        day = self.points[-1].time.date() if self.points else datetime.date.today()
        names = (
            self.path.with_stem(f"{self.path.stem}-{day}" + f"-{n}" * (n > 1))
            for n in itertools.count(1)
        )
        kept = next(name for name in names if not name.exists())
        try:
            return self.path.rename(kept)
        except OSError as error:
            raise InputError(f"{self.path}: cannot be renamed: {error.strerror}.") from None


def load_run(path: Path) -> Run:
    grid = read_grid(path)
    title = _TITLE.match(" ".join(grid.rows[0].cells))
    if title and int(title[1]) > FORMAT:
        raise InputError(
            f"{path}: is format {title[1]}, and this release reads up to {FORMAT}. Update probebox."
        )
    if not title or len(grid.rows) < 2:
        raise InputError(f"{path}: is not a run that `calibrate` saved. Move it out of the way.")
    names = map(_CHANNEL.fullmatch, grid.rows[1].cells)
    columns = {int(name[1]): column for column, name in enumerate(names) if name}
    return Run(path, title[2], [_point(grid, row, columns) for row in grid.rows[2:]])


def _point(grid: Grid, row: Row, columns: dict[int, int]) -> Point:
    reference_c = grid.number(row, 1, small=True)
    cells = {number: grid.number(row, column) for number, column in columns.items()}
    ohms = {number: value for number, value in cells.items() if value is not None}
    try:
        time = datetime.datetime.fromisoformat(row.cell(0))
    except ValueError:
        time = None
    if not (time and reference_c is not None and -100 <= reference_c <= 250) or (
        min(ohms.values(), default=0) <= 0
    ):
        raise InputError(
            f"{grid.place(row)}: needs an ISO time, the reference in °C, and ohms. "
            "Correct the line, or delete it."
        )
    return Point(time.replace(tzinfo=time.tzinfo or datetime.UTC), reference_c, ohms)
