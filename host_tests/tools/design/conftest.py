import json

import pytest


@pytest.fixture
def answer(probebox):
    """Runs a command line with --json, and gives what it printed."""

    def run(line, *more):
        result = probebox(*line.split(), *more, "--json")
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    return run


@pytest.fixture
def refusal(probebox):
    """Runs a command line that is bad input, and gives the message."""

    def run(line, *more):
        result = probebox(*line.split(), *more, "--json")
        assert (result.exit_code, result.stdout) == (2, "")
        return result.stderr

    return run
