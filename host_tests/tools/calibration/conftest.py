import json

import pytest

from host_tests.tools.calibration.papers import VICTORY_KEYS, box_with


@pytest.fixture
def answer(probebox):
    """The JSON of a command that must succeed."""

    def run(*arguments):
        result = probebox(*arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return run


@pytest.fixture
def refusal(probebox):
    """The message of a command that must stop at bad input."""

    def run(*arguments):
        result = probebox(*arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        return result.stderr

    return run


@pytest.fixture
def csv(tmp_path):
    def write(rows, header="T (°C),R (ohm)", name="run.csv"):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def bench_file(tmp_path):
    path = tmp_path / "box.toml"
    path.write_text(box_with(VICTORY_KEYS, channels=2), encoding="utf-8")
    return path
