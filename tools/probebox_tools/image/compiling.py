"""The linked firmware through mpy-cross, for the processor of one board."""

import subprocess
import sys
import tempfile
from pathlib import Path

import mpy_cross

from probebox_tools import sources
from probebox_tools.errors import InputError, JobError
from probebox_tools.image.linking import MAIN, link

MPY_VERSION = 6 | 3 << 8  # 6.3, as the low bits of sys.implementation._mpy give it


def architecture(machine: str, mpy: int) -> str:
    """mpy-cross's name for the processor of a board that describes itself so."""
    if " W with " in machine:
        raise JobError("A wireless Pico's radio has pins that the box needs. Use a plain Pico.")
    if "RP2040" in machine:
        return "armv6m"
    if "RP2350" in machine and mpy >> 10 & 15 != 11:
        return "armv7m"
    if "RP2350" in machine:
        raise JobError("This Pico 2 runs MicroPython's RISC-V build. Put the Arm build on it.")
    raise JobError(f"The board is a {machine}. The firmware needs a Pico or a Pico 2.")


def source_files(board_file: Path) -> dict[str, Path]:
    """By the name that each is imported under."""
    files = {MAIN: sources.MAIN, "board": board_file, "pico": sources.PICO}
    for path in sorted(sources.PACKAGE.rglob("*.py")):
        parts = path.relative_to(sources.PACKAGE.parent).with_suffix("").parts
        files[".".join(parts).removesuffix(".__init__")] = path
    return files


def compile_firmware(board_file: Path, march: str, main: Path = sources.MAIN) -> dict[str, bytes]:
    """The contents of each file, by its path on the board. main.py comes last."""
    mpy(board_file, march)  # alone first, so that an error in it is given with its own line
    texts = link(source_files(board_file) | {MAIN: main})
    main_text = texts.pop(MAIN)
    files = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts.items():
            source = Path(folder, f"{name}.py")
            source.write_text(text, encoding="utf-8")
            files[f"/{name}.mpy"] = mpy(source, march)
    return files | {"/main.py": main_text.encode()}


def mpy(source: Path, march: str) -> bytes:
    """-O3 leaves out line numbers, which in a linked file would lead nowhere."""
    if sys.platform != "win32":
        mpy_cross.fix_perms()
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.mpy")
        options = [f"-march={march}", "-O3", "-s", source.name, "-o", str(output)]
        command = [mpy_cross.mpy_cross, *options, source.resolve()]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            cause = " ".join(line.strip() for line in done.stderr.splitlines()[1:])
            raise InputError(f"{source}: does not compile: {cause or done.stderr.strip()}")
        return output.read_bytes()
