"""Imports run one way (docs/architecture.md)."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ROOT / "firmware" / "probebox", ROOT / "tools" / "probebox_tools"
MICROPYTHON_HAS = {"array", "binascii", "json", "math", "struct"}

# What each part of the firmware may import, beside itself and compat.
MAY_IMPORT = {
    "drivers": set(),
    "thermometry": set(),
    "watch": {"thermometry"},
    "storage": {"thermometry"},
    "panel": {"thermometry", "watch", "loop"},
    "link": {"loop"},
    "app": {"thermometry", "watch", "storage", "panel", "link", "loop", "settings", "__version__"},
}


def imported(path):
    """The dotted names that a file imports when it runs."""

    def walk(node):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            for child in ast.iter_child_nodes(node):
                yield from walk(child)

    return set(walk(ast.parse(path.read_bytes())))


def parts(package):
    """For each sub-package or module, the others that it imports, and the outside modules."""
    found = {}
    for path in package.rglob("*.py"):
        part = path.relative_to(package).parts[0].removesuffix(".py")
        inside, outside = found.setdefault(part, (set(), set()))
        for top, second, *_ in ([*name.split("."), ""] for name in imported(path)):
            if top != package.name:
                outside.add(top)
            elif second != part:
                inside.add(second)
    return found


def test_the_firmware_imports_downwards_and_only_what_micropython_has():
    found = parts(PACKAGES[0])
    assert found.keys() > MAY_IMPORT.keys()
    for part, (inside, outside) in found.items():
        assert inside - {"compat"} <= MAY_IMPORT.get(part, set()), part
        assert outside <= MICROPYTHON_HAS, part


@pytest.mark.parametrize("path", sorted((ROOT / "boards").glob("*.py")), ids=lambda path: path.name)
def test_a_board_takes_only_drivers_from_the_firmware(path):
    ours = {name.split(".")[1] for name in imported(path) if name.startswith("probebox")}
    assert ours <= {"board", "drivers"}


def test_the_tools_have_no_cycle_and_nothing_imports_the_commands():
    graph = {part: inside for part, (inside, _) in parts(PACKAGES[1]).items()}
    order = list(graphlib.TopologicalSorter(graph).static_order())
    assert order[-1] == "__main__"
    assert [part for part, inside in graph.items() if "cli" in inside] == ["__main__"]
