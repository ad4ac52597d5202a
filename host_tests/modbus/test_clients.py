"""`probebox sim`, as a process of its own, with other people's clients and with our commands."""

import contextlib
import json
import os
import random
import re
import shutil
import subprocess
import sys
import time

import pytest
import serial
from pymodbus.client import ModbusSerialClient

from host_tests.boxes import box_text
from host_tests.modbus.frames import request, values
from probebox_tools.boxfile import parse_box
from probebox_tools.link import connect, pushing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the serial link is a pseudo-terminal")


@contextlib.contextmanager
def simulator(folder):
    arguments = ["-m", "probebox_tools", "sim", folder, "--modbus", folder / "rs485"]
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as sim:
        try:
            assert "Serving" in sim.stdout.readline()
            assert "Modbus" in sim.stdout.readline()
            yield sim
        finally:
            sim.terminate()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The folder of a running box: inputs 1 and 3 in a bath at 31.5 °C, and input 2 cut."""
    folder = tmp_path_factory.mktemp("served")
    (folder / "world.toml").write_text('bath_c = 31.5\n[input]\n2 = "open"\n')
    with connect(f"sim:{folder}") as link:
        pushing.push(link, parse_box(box_text(3), "box.toml"))
    with simulator(folder):
        yield folder


def test_pymodbus_reads_values_and_exceptions(served):
    with ModbusSerialClient(str(served / "rs485"), baudrate=19_200, timeout=5) as client:
        assert client.read_holding_registers(0, count=4).registers == [3150, 0x8000, 3150, 0x8000]
        words = client.read_input_registers(16, count=2).registers
        microdegrees = client.convert_from_registers(words, client.DATATYPE.INT32)
        assert microdegrees == pytest.approx(31.5e6, abs=5000)
        assert len(client.read_input_registers(0, count=125).registers) == 125
        assert client.write_register(0, 1).exception_code == 1
        assert client.read_holding_registers(500).exception_code == 2


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
@pytest.mark.parametrize(
    ("options", "expected"),
    [("-t 4 -r 0", 3150), ("-t 3 -r 2", 3150), ("-t 3:int -B -r 16", 31.5e6)],
)
def test_mbpoll_reads_with_its_default_line_settings(served, options, expected):
    command = ["mbpoll", "-m", "rtu", "-1", "-0", "-o", "5", *options.split(), served / "rs485"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert int(re.search(r"\]:\s+(\d+)", printed)[1]) == pytest.approx(expected, rel=2e-4)


def test_a_request_soon_after_a_long_burst_of_noise_is_answered(served):
    with serial.Serial(str(served / "rs485"), timeout=5) as line:
        line.write(random.Random(1).randbytes(1500))  # most of a second, on a real line
        time.sleep(0.3)
        line.write(request(0, 1))
        assert values(line.read(7)) == [3150]


def test_a_running_simulator_serves_the_host_commands(probebox, served, tmp_path):
    def run(*arguments):
        result = probebox(*arguments, "--port", f"sim:{served}")
        assert result.exit_code == 0, result.output
        return result.stdout

    box_file, log = tmp_path / "box.toml", tmp_path / "log.csv"
    assert json.loads(run("read", "--json"))[0]["celsius"] == pytest.approx(31.5, abs=0.005)
    run("pull", "-o", box_file)
    assert "Pushed and proved" in run("push", box_file)
    assert "Needle at 40" in run("meter", "--at", 40, "--dwell", 0.01)
    assert "Set the box's clock" in run("clock")
    assert "Acknowledged" in run("acknowledge")
    run("log", "-o", log)
    assert "31.5" in log.read_text(encoding="utf-8")
    status = probebox("status", "--json", "--port", f"sim:{served}")
    assert json.loads(status.stdout)["self_test"]["probes"]["detail"] == "2 open"
    assert "is running" in run("install")


def test_a_second_simulator_in_the_same_folder_is_refused(probebox, served):
    result = probebox("sim", served)
    assert (result.exit_code, "is busy" in result.stderr) == (1, True)


def test_a_second_command_at_once_is_told_that_the_port_is_taken(probebox, served):
    with connect(f"sim:{served}"):
        result = probebox("read", "--port", f"sim:{served}")
    assert (result.exit_code, "no other program has the port" in result.stderr) == (1, True)


def test_a_killed_simulator_can_be_started_again_and_a_stopped_one_tidies_up(probebox, tmp_path):
    with simulator(tmp_path) as sim:
        sim.kill()
    assert probebox("read", "--port", f"sim:{tmp_path}").exit_code == 0
    with simulator(tmp_path) as sim:
        assert (tmp_path / "rs485").is_char_device()
    assert sim.returncode == 0
    assert not os.path.lexists(tmp_path / "rs485")


def test_the_link_replaces_no_file_and_no_link_of_the_users(probebox, tmp_path):
    notes, link = tmp_path / "notes.txt", tmp_path / "link"
    notes.write_text("mine")
    link.symlink_to(tmp_path / "unplugged")
    for path in (notes, link):
        result = probebox("sim", tmp_path / "box", "--modbus", path)
        assert (result.exit_code, "is there already" in result.stderr) == (2, True)
    assert (notes.read_text(), link.readlink().name) == ("mine", "unplugged")
