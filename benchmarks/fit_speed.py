"""How long `probebox fit` takes on a long bath ramp, start-up included.

    python -m benchmarks.fit_speed

The ramp is synthetic: a logger's 14 columns, for four beads from 17 to 39 °C.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

ROWS = 12_519
_TRIES = 3


def _write_ramp(path: Path, rows: int) -> None:
    random = np.random.default_rng(1)
    celsius = np.linspace(17, 39, rows)
    names = ["Time [s]", "Reference [°C]"]
    columns = [1.05 * np.arange(rows), celsius + random.normal(0, 0.01, rows)]
    for bead in range(4):
        ohms = 22_000 * np.exp(3480 * (1 / (celsius + 273.15) - 1 / 298.15))
        ohms *= random.normal(1, 1e-3, rows)
        names += [f"R_{bead} [Ω]", f"I_{bead} [A]", f"V_{bead} [V]"]
        columns += [ohms, 3.3 / ohms, random.normal(3.3, 1e-4, rows)]
    table = np.column_stack(columns)
    np.savetxt(path, table, "%.7g", "\t", header="\t".join(names), comments="", encoding="utf-8")


def _fit_s(path: Path, rows: int) -> float:
    command = [
        sys.executable,
        "-m",
        "probebox_tools",
        "fit",
        str(path),
        "--column",
        "R_0",
        "--json",
    ]
    started = time.perf_counter()
    output = subprocess.run(command, capture_output=True, check=True).stdout
    seconds = time.perf_counter() - started
    if json.loads(output)["points"] != rows:
        raise SystemExit("The fit left rows out, so its time means nothing.")
    return seconds


def measure() -> dict[str, float]:
    """The best of three, in seconds."""
    best_s = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ramp.txt")
        for rows in (ROWS, 10 * ROWS):
            _write_ramp(path, rows)
            best_s.append(min(_fit_s(path, rows) for _ in range(_TRIES)))
    return {
        "fit_ramp_s": round(best_s[0], 2),
        "fit_tenfold_ramp_s": round(best_s[1], 2),
        "fit_tenfold_ratio": round(best_s[1] / best_s[0], 1),
    }


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
