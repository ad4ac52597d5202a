import csv
import math
import os
import re
import select
import subprocess
import sys
import time

import pytest
from PIL import Image

from probebox_tools.boxfile import load_box


def test_with_no_terminal_it_reads_every_depth_and_reports_a_month(probebox, tmp_path):
    (tmp_path / "demo-log.csv").write_text("left by the last run")
    result = probebox("demo", "-o", tmp_path)
    assert result.exit_code == 0, result.output

    rows = re.findall(r"(?m)^ +\d +(\S+) +(\S+) +(\S+) +[-+]\S+ +(\S+)$", result.stdout)
    assert len(rows) == 8
    for depth_m, celsius, true_celsius, needle_c in (map(float, row) for row in rows):
        hot_k = 0.9 * 2 ** (26 / 5) * math.exp(-(((depth_m - 1.5) / 0.7) ** 2) / 2)
        assert true_celsius == pytest.approx(12 + hot_k, abs=0.15)
        assert celsius == pytest.approx(true_celsius, abs=0.02)
        assert needle_c == pytest.approx(true_celsius, abs=0.1)

    # The hot spot's excess, 0.9 K doubling in 5 days, rises 2 K/day on day 20 and is 43 K on 27.9.
    days = {
        alarm: float(day)
        for day, alarm in re.findall(r"(?m)^(\d\S+) .*  (\w+: \w+)$", result.stdout)
    }
    assert days["rise: watch"] == pytest.approx(20.5, abs=0.5)
    assert days["level: act"] == pytest.approx(27.9, abs=0.1)

    with (tmp_path / "demo-log.csv").open(encoding="utf-8-sig") as log:
        assert 720 <= len(list(csv.DictReader(log))) <= 725
    assert "North dump" in (tmp_path / "demo-report.html").read_text(encoding="utf-8")
    assert Image.open(tmp_path / "demo-panel.png").format == "PNG"
    assert load_box(tmp_path / "demo-box.toml").name == "North dump"


def test_a_folder_that_cannot_be_made_is_refused(probebox, box_file):
    result = probebox("demo", "-o", box_file / "demo")
    assert (result.exit_code, "cannot be made" in result.stderr) == (2, True)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_in_a_terminal_it_takes_keys_and_restores_the_terminal_when_stopped(tmp_path):
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(ours, (24, 80))
    before = termios.tcgetattr(theirs)

    def printed_until(text):
        seen, deadline = b"", time.monotonic() + 60
        while text.encode() not in seen:
            assert time.monotonic() < deadline, seen[-2000:]
            if select.select([ours], [], [], 0.1)[0]:
                seen += os.read(ours, 65_536)

    command = [sys.executable, "-X", "utf8", "-m", "probebox_tools", "demo", "-o", tmp_path]
    terminal = os.environ | {"TERM": "xterm", "COLUMNS": "80", "LINES": "24"}
    demo = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=terminal)
    try:
        printed_until("quit")
        assert termios.tcgetattr(theirs) != before
        os.write(ours, b"d")
        printed_until("Day 27")
        demo.terminate()
        printed_until("\x1b[?1049l")  # back from the alternate screen
        printed_until("Aborted")
        demo.wait(60)
        assert termios.tcgetattr(theirs) == before
    finally:
        demo.kill()
        demo.wait()
        os.close(ours)
        os.close(theirs)
