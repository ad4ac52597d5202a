"""The firmware is MicroPython, and gives the same bits there as under CPython."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from host_tests.emulator import EmulatedPico, compiled
from probebox_tools import sources
from probebox_tools.image.compiling import mpy
from probebox_tools.sim import World

LOGIC = Path(__file__).with_name("logic.py")
FILES = [sources.MAIN, *sorted(sources.PACKAGE.rglob("*.py")), *sources.PICO.parent.glob("*.py")]


def run_logic(python):
    settings = os.environ | {"MICROPYPATH": str(sources.PACKAGE.parent)}
    done = subprocess.run([python, LOGIC], env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert len(done.stdout.splitlines()) == 16
    return done.stdout


def test_the_logic_gives_the_same_results_on_the_unix_port():
    micropython = shutil.which("micropython", path=Path(sys.executable).parent)
    if micropython is None:
        pytest.skip("MicroPython's Unix port is packaged for Linux only")
    assert run_logic(micropython) == run_logic(sys.executable)


@pytest.mark.pico
def test_the_logic_gives_the_same_bits_on_the_pico():
    pico = EmulatedPico(World(), files=compiled(main=LOGIC))
    assert pico.printed(60) == run_logic(sys.executable)


@pytest.mark.parametrize("march", ["armv6m", "armv7m"])
def test_every_file_compiles(march):
    assert len(FILES) > 40
    for path in FILES:
        assert mpy(path, march)[:2] == b"M\x06"
