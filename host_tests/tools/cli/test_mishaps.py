"""Pulled cables, closed terminals, full disks, protected files and faulty board files."""

import os
import signal
import subprocess
import sys

import pytest

from host_tests.boxes import ISHIGAKI_BOX
from probebox_tools import sources
from probebox_tools.errors import JobError
from probebox_tools.link import Link, connect

PROBEBOX = [sys.executable, "-m", "probebox_tools"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs its signals and devices")


@pytest.fixture
def pushed(on_box, box_file):
    on_box("push", box_file)


@pytest.fixture
def at_third_read(monkeypatch):
    def arrange(mishap):
        read, calls = Link.read, []

        def counted(*arguments):
            calls.append(None)
            return mishap() if len(calls) == 3 else read(*arguments)

        monkeypatch.setattr(Link, "read", counted)

    return arrange


def test_a_watch_that_loses_the_box_keeps_its_readings(ask_box, pushed, at_third_read):
    def pull_the_cable():
        raise JobError("lost")

    at_third_read(pull_the_cable)
    readings = ask_box("read", "--watch", "--every", 0.01, status=1)
    assert [reading["channel"] for reading in readings] == [1, 2, 1, 2]


def test_a_watch_that_is_terminated_keeps_its_readings(ask_box, pushed, at_third_read):
    at_third_read(lambda: signal.raise_signal(signal.SIGTERM))
    assert len(ask_box("read", "--watch", "--every", 0.01)) == 4


@linux_only
def test_a_served_box_says_that_it_is_busy_and_tidies_up_when_its_terminal_closes(on_box, folder):
    command = [*PROBEBOX, "sim", folder, "--modbus", folder / "rs485"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),  # in case of nohup
    ) as sim:
        try:
            while not (folder / "url").exists():
                with pytest.raises(subprocess.TimeoutExpired):
                    sim.wait(0.05)
            with connect(f"sim:{folder}"):
                assert f"sim:{folder} is busy" in on_box("status", status=1).stderr
            sim.send_signal(signal.SIGHUP)
            assert sim.wait(30) == 0
        finally:
            sim.kill()
    assert not (folder / "rs485").is_symlink()


def test_sim_takes_its_folder_as_a_port_names_it(probebox, ask_box, folder, pushed, monkeypatch):
    monkeypatch.chdir(folder.parent)
    assert probebox("sim", f"sim:{folder.name}", "--days", 0.25).exit_code == 0
    assert ask_box("status")["log"]["next"] > 6


@linux_only
def test_a_full_disk_behind_standard_output_is_named(box_file):
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*PROBEBOX, "check", box_file], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode != 0
    assert b"No space left" in done.stderr
    assert b"Traceback" not in done.stderr


@linux_only
def test_output_can_go_to_a_pipe_by_name(on_box, pushed):
    ours, theirs = os.pipe()
    on_box("pull", "-o", f"/dev/fd/{theirs}")
    os.close(theirs)
    with os.fdopen(ours, "rb") as pipe:
        assert b"North dump" in pipe.read()


@linux_only
def test_convert_with_standard_input_closed_asks_for_values(box_file):
    command = [*PROBEBOX, "convert", box_file, "--channel", "1", "--from", "ohms"]
    done = subprocess.run(command, capture_output=True, preexec_fn=lambda: os.close(0))
    assert (done.returncode, b"Give values" in done.stderr) == (2, True)


@pytest.mark.parametrize("command", [("pull", "-o"), ("meter", "--trim")])
def test_a_read_only_box_file_is_left_alone(on_box, pushed, box_file, write, monkeypatch, command):
    master = ISHIGAKI_BOX.replace("4696.2", "4700")
    write(master)
    monkeypatch.setattr("os.access", lambda path, mode: (path, mode) != (box_file, os.W_OK))
    result = on_box(*command, box_file, status=2, stdin="\n" * 7)
    assert (result.stdout, "read-only" in result.stderr) == ("", True)
    assert box_file.read_text(encoding="utf-8") == master
    assert not list(box_file.parent.glob("*.bak"))


def test_a_mark_off_the_meters_scale_is_said_to_be(on_box):
    assert "500 °C is off the scale" in on_box("meter", "--at", 500).stderr
    assert on_box("meter", "--at", 70).stderr == ""


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ("def (", "SyntaxError"),
        ("oops", "NameError"),
        ("import oops", "ModuleNotFoundError"),
        ("def build(): return Bord()", "NameError"),
    ],
)
def test_a_slip_in_a_board_file_is_told_with_its_line(on_box, folder, ending, words):
    lines = [*sources.board_file("pico_ads1220").read_text(encoding="utf-8").splitlines(), ending]
    (folder / "board.py").write_text("\n".join(lines), encoding="utf-8")
    assert f"board.py: line {len(lines)}: {words}" in on_box("read", status=2).stderr
