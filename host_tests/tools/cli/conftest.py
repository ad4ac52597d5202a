import functools
import json

import pytest


@pytest.fixture
def folder(tmp_path):
    """For a simulated box whose string is in a bath at 30 °C."""
    folder = tmp_path / "sim"
    folder.mkdir()
    (folder / "world.toml").write_text("bath_c = 30\n")
    return folder


@pytest.fixture
def on_box(probebox, folder):
    """Runs a command against that box, and checks its exit status."""

    def run(*arguments, status=0, stdin=None):
        result = probebox(*arguments, "--port", f"sim:{folder}", stdin=stdin)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def ask_box(on_box):
    return lambda *arguments, **more: json.loads(on_box(*arguments, "--json", **more).stdout)


@pytest.fixture
def write(box_file):
    return functools.partial(box_file.write_text, encoding="utf-8")
