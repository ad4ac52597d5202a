import re
import shlex
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import click
import pytest
from click.shell_completion import BashComplete
from click.testing import CliRunner

from probebox_tools.cli import main

COMMANDS = main.list_commands(click.Context(main))


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_that_the_command_would_take(probebox, name):
    printed = probebox(name, "--help").stdout.replace("\\\n", " ")
    lines = printed.partition("Example")[2].partition("Options:")[0].splitlines()
    examples = [line for line in lines if line.split()[:2] == ["probebox", name]]
    assert examples
    context = click.Context(main)
    for example in examples:
        main.get_command(context, name).make_parser(context).parse_args(shlex.split(example)[2:])


def test_version_is_the_packages(probebox):
    assert probebox("--version").stdout == f"probebox {version('probebox')}\n"


def test_a_mistyped_command_gets_a_suggestion(probebox):
    result = probebox("psuh")
    assert (result.exit_code, "Did you mean push?" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("words", "typed", "offered"),
    [
        ([], "pu", ["push", "pull"]),
        ([], "--v", ["--version"]),
        (["read"], "--w", ["--watch"]),
        (["convert", "--from"], "m", ["mv"]),
    ],
)
def test_the_shell_completes_commands_options_and_choices(words, typed, offered):
    shell = BashComplete(main, {}, "probebox", "_PROBEBOX_COMPLETE")
    assert [item.value for item in shell.get_completions(words, typed)] == offered


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_a_completion_script_is_printed(shell):
    asked = {"_PROBEBOX_COMPLETE": f"{shell}_source"}
    assert f"{shell}_complete" in CliRunner().invoke(main, env=asked, prog_name="probebox").stdout


def test_help_and_the_light_commands_load_no_heavy_library(box_file, folder):
    runs = [[name, "--help"] for name in COMMANDS]
    runs += [["check", str(box_file)], ["push", str(box_file), "--port", f"sim:{folder}"]]
    script = f"""
import sys
from probebox_tools.cli import main
for arguments in {runs!r}:
    main(arguments, standalone_mode=False)
    heavy = {{"numpy", "scipy", "matplotlib", "PIL"}} & set(sys.modules)
    assert not heavy, (arguments, heavy)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_page_of_commands_lists_them_all():
    page = (Path(__file__).parents[3] / "docs" / "commands.md").read_text(encoding="utf-8")
    assert re.findall(r"(?m)^\| `(\w+)` \|", page.partition("## Ports")[0]) == COMMANDS
