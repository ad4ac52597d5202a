import os
from types import SimpleNamespace

import pytest
import serial

from probebox_tools.link import console
from probebox_tools.link.ports import find_port

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


@pytest.fixture
def attach(monkeypatch):
    """Makes it seem that these Picos are plugged in, beside a serial adapter."""

    def attach(*names):
        ports = [SimpleNamespace(device=name, vid=0x2E8A, pid=5) for name in names]
        ports.append(SimpleNamespace(device="adapter", vid=0x0403, pid=0x6001))
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
        monkeypatch.delenv("PROBEBOX_PORT", raising=False)

    return attach


@pytest.fixture
def terminal():
    ours, theirs = os.openpty()
    yield os.ttyname(theirs)
    os.close(ours)
    os.close(theirs)


def failure(result):
    assert (result.exit_code, result.stdout) == (1, "")
    return result.stderr


def test_the_one_attached_box_is_found(attach):
    attach("first")
    assert find_port() == "first"


def test_no_box_suggests_the_cable_and_the_simulator(probebox, attach):
    attach()
    message = failure(probebox("read", "--json"))
    assert all(words in message for words in ("No box found", "cable", "sim:FOLDER"))


def test_two_boxes_are_listed(probebox, attach):
    attach("second", "first")
    assert "first, second. Choose one with --port" in failure(probebox("read"))


def test_a_port_that_is_not_there_is_named(probebox, tmp_path):
    assert "no such port" in failure(probebox("read", "--port", tmp_path / "ttyACM0"))


@posix_only
def test_a_busy_port_says_what_may_hold_it(probebox, terminal):
    with serial.Serial(terminal, exclusive=True):
        assert "busy. Close the program" in failure(probebox("read", "--port", terminal))


@posix_only
def test_a_silent_device_is_not_taken_for_a_box(probebox, terminal, monkeypatch):
    monkeypatch.setattr(console, "_HELLO_S", 0.01)
    assert "does not answer as a probe box" in failure(probebox("read", "--port", terminal))


@pytest.mark.parametrize("port", ["sim:", "nonsense://", "sim:{file}"])
def test_what_cannot_be_a_port_is_bad_input(probebox, box_file, port):
    assert probebox("read", "--port", port.format(file=box_file)).exit_code == 2


@pytest.mark.parametrize("port", ["trial", "sim://trial"])
def test_a_near_miss_for_a_simulated_box_is_put_right(probebox, tmp_path, monkeypatch, port):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("probebox_tools.sim.folder.open_folder", None)  # It must make no folder.
    (tmp_path / "trial").mkdir()
    result = probebox("read", "--port", port)
    assert (result.exit_code, "sim:trial" in result.stderr) == (2, True)


def test_the_environment_can_name_the_port(probebox, folder, attach, monkeypatch):
    attach()
    monkeypatch.setenv("PROBEBOX_PORT", f"sim:{folder}")
    assert "simulator" in probebox("status").stdout
