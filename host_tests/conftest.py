import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from host_tests.boxes import ISHIGAKI_BOX
from probebox_tools.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of other people's tables and logs, which may not be redistributed."""
    if not os.environ.get("PROBEBOX_DATA"):
        pytest.skip("PROBEBOX_DATA does not name the folder of public test data")
    return Path(os.environ["PROBEBOX_DATA"])


@pytest.fixture
def probebox():
    """Runs the command as a user would. A traceback fails the test."""

    def run(*arguments, stdin=None):
        return CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)

    return run


@pytest.fixture
def box_file(tmp_path):
    path = tmp_path / "box.toml"
    path.write_text(ISHIGAKI_BOX, encoding="utf-8")
    return path
