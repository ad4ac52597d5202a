"""The firmware as files for a board: everything compiled by mpy-cross, but main.py."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import mpy_cross

from probebox_tools import sources
from probebox_tools.errors import InputError, JobError

MPY_VERSION = 6 | 3 << 8  # 6.3, as the low bits of sys.implementation._mpy give it


def architecture(machine: str, mpy: int) -> str:
    """mpy-cross's name for the processor of a board that describes itself so."""
    if "RP2040" in machine:
        return "armv6m"
    if "RP2350" in machine and mpy >> 10 & 15 != 11:
        return "armv7m"
    if "RP2350" in machine:
        raise JobError("This Pico 2 runs MicroPython's RISC-V build. Put the Arm build on it.")
    raise JobError(f"The board is a {machine}. The firmware needs a Pico or a Pico 2.")


def compile_firmware(board_file: Path, march: str) -> dict[str, bytes]:
    """The contents of each file, by its path on the board. main.py comes last."""
    modules = {"board": board_file, "pico": sources.PICO}
    for path in sorted(sources.PACKAGE.rglob("*.py")):
        modules[path.relative_to(sources.PACKAGE.parent).with_suffix("").as_posix()] = path
    files = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, path in modules.items():
            files[f"/{name}.mpy"] = _compile(path, march, Path(folder, "out.mpy"))
    return files | {"/main.py": sources.MAIN.read_bytes()}


def source_name(module: bytes) -> str:
    """The name of the file that a module was compiled from: the first string in it."""
    found = re.search(rb"\w+\.py(?=\0)", module[:300])
    return found[0].decode() if found else ""


def _compile(source: Path, march: str, output: Path) -> bytes:
    if sys.platform != "win32":
        mpy_cross.fix_perms()
    command = [
        mpy_cross.mpy_cross,
        f"-march={march}",
        "-s",
        source.name,
        "-o",
        output,
        source.resolve(),
    ]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        cause = " ".join(line.strip() for line in done.stderr.splitlines()[1:])
        raise InputError(f"{source}: does not compile: {cause or done.stderr.strip()}")
    return output.read_bytes()
