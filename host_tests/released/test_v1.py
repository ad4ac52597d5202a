"""What the first release stored, and offered. Nothing in v1/ may change (docs/compatibility.md)."""

import json
import shutil
from pathlib import Path

import click
import pytest

from probebox_tools.boxfile import load_box
from probebox_tools.cli import main
from probebox_tools.errors import InputError, JobError
from probebox_tools.link import connect


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("v1"), tmp_path / "v1"))


def test_every_command_and_option_is_still_there():
    lines = [line.split() for line in Path("options.txt").read_text().splitlines()]
    assert len(lines) == 22
    for name, *options in lines:
        parameters = main.get_command(click.Context(main), name).params
        assert set(options) <= {option for p in parameters for option in p.opts}, name


def test_the_box_holds_the_box_file_whole(probebox):
    result = probebox("pull", "-o", "pulled.toml", "--port", "sim:box")
    assert result.exit_code == 0, result.output
    assert load_box("pulled.toml").document == load_box("box.toml").document


def test_the_box_keeps_its_latch_and_history():
    with connect("sim:box") as link:  # The hot spot has gone since.
        hottest = link.read(3)[0]
        assert link.ask("status")["notices"] == []
    assert hottest["celsius"] == pytest.approx(18, abs=0.1)
    assert (hottest["alarm"], hottest["latched"]) == ("act", True)
    assert hottest["rise_k_per_day"] is not None


def test_the_log_on_the_box_downloads_as_it_did(probebox):
    assert probebox("log", "-o", "again.csv", "--port", "sim:box").exit_code == 0
    assert Path("again.csv").read_bytes().startswith(Path("log.csv").read_bytes())


@pytest.mark.parametrize("name", ["log.csv", "log.dat"])
def test_a_downloaded_log_is_read_and_added_to(probebox, name):
    verdict = json.loads(probebox("assess", name, "--json").stdout)["verdict"]
    assert (verdict["box"], verdict["depth_m"], verdict["celsius"]) == ("Süd dump", 1.5, 58.1957)
    result = json.loads(probebox("log", "-o", name, "--json", "--port", "sim:box").stdout)
    assert result["total"] - result["new"] == 38


def test_a_bath_run_is_resumed_and_fitted(probebox):
    fit = probebox("fit", "run.bath.csv", "--column", "ch1", "--model", "bc", "--json")
    assert json.loads(fit.stdout)["constants"]["b_k"] == pytest.approx(4696.2, abs=1)
    shutil.copy("run.bath.csv", "box.bath.csv")
    result = probebox("calibrate", "box.toml", "--channel", 1, "--port", "sim:box", stdin="y\n")
    assert "Point 4." in result.stdout


def test_the_python_names_work_as_documented():
    box = load_box(Path("box.toml"))
    assert box.name == "Süd dump"
    assert box.thermistor("beta").ohms(25) == pytest.approx(10_020)
    assert box.thermistor("beta").celsius(10_020) == pytest.approx(25)
    with pytest.raises(InputError):
        box.thermistor("none")
    with connect("sim:box") as link, pytest.raises(JobError):
        link.ask("no-such-verb")
