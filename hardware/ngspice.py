"""Running the netlists in hardware/spice."""

import re
import subprocess
import tempfile
from pathlib import Path

NETLISTS = Path(__file__).with_name("spice")


def simulate(netlist: str, **parameters: float) -> dict[str, float]:
    """What the netlist prints, with `parameters` in place of its own .param values."""
    text = (NETLISTS / f"{netlist}.cir").read_text(encoding="utf-8")
    for name, value in parameters.items():
        text, found = re.subn(rf"(?m)^\.param {name}=.*$", f".param {name}={value!r}", text)
        if not found:
            raise ValueError(f"{netlist}.cir has no parameter {name}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.cir")
        path.write_text(text, encoding="utf-8")
        run = subprocess.run(
            ["ngspice", "-b", str(path)], capture_output=True, text=True, timeout=60, check=True
        )
    printed = {name: float(value) for name, value in re.findall(r"(?m)^(\w+) = (\S+)$", run.stdout)}
    if not printed or "aborted" in run.stderr:
        raise RuntimeError(f"ngspice failed on {netlist}.cir:\n{run.stderr}")
    return printed
