"""A linked program must do what its modules did."""

import ast
import subprocess
import sys
import textwrap

import pytest

from probebox_tools import sources
from probebox_tools.image.compiling import source_files
from probebox_tools.image.linking import link
from probebox_tools.image.scopes import bound_by

PROGRAM = {
    "main": """
        import first
        from second import Heir, late, size
        print(first.size(2), size(3), Heir(4).total(scale=10), first.shadows([1, 2]), late())
        first.count(); print(first.count(), first.Holder().doubled, first.max, max(1, 2))
    """,
    "first": """
        import math
        from math import floor as down
        LIMIT = 7
        max = "ours"
        counted = 0
        seen = []
        seen.append("side effect")
        def size(value: "Unknown") -> "Unknown":
            return down(value * math.pi) + LIMIT
        def count():
            global counted
            counted += 1
            return counted, seen
        def shadows(seen, LIMIT=LIMIT):
            try:
                1 // 0
            except ZeroDivisionError as size:
                kind = type(size).__name__
            return [counted for counted in seen], counted, LIMIT, kind, (lambda seen: seen)(5)
        def unused():
            return "left out"
        class Holder:
            LIMIT = 2
            doubled = LIMIT * 2, [LIMIT for _ in range(LIMIT)]
            def __init__(self, amount=LIMIT):
                self._amount = amount
            def size(self):
                return size(self._amount)
    """,
    "second": """
        import first
        LIMIT = 100
        def size(value):
            size_ = first.size(value)
            return size_ + LIMIT
        class Heir(first.Holder):
            def total(self, scale):
                self._own = self.size()
                return (self._own + self._amount + getattr(self, "_own")) * scale
        def late():
            from third import size as measure
            return measure()
    """,
    "third": """
        import first
        from second import LIMIT
        def size():
            return "third", first.size(1), LIMIT
    """,
}


def run(folder, texts):
    folder.mkdir()
    for name, text in texts.items():
        (folder / f"{name}.py").write_text(textwrap.dedent(text))
    command = [sys.executable, "-S", "main.py"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_clashing_shadowed_and_late_names_keep_their_meaning(tmp_path):
    expected = run(tmp_path / "apart", PROGRAM)
    linked = link({name: tmp_path / "apart" / f"{name}.py" for name in PROGRAM})
    assert run(tmp_path / "linked", linked) == expected
    assert set(linked) == {"main", "probebox", "probebox_third"}
    assert "left out" not in linked["probebox"]
    assert "'third'" not in linked["probebox"]


@pytest.mark.parametrize("board", sources.board_names())
def test_the_linked_firmware_uses_no_name_that_it_lacks(board, tmp_path):
    linked = link(source_files(sources.board_file(board)))
    for name, text in linked.items():
        (tmp_path / f"{name}.py").write_text(text)
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F811,F821"]
    viper = ["--config", "builtins = ['ptr8', 'ptr32']"]
    done = subprocess.run([*command, *viper, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout

    defined = {name: bound_by(*ast.parse(text).body) for name, text in linked.items()}
    nodes = [node for text in linked.values() for node in ast.walk(ast.parse(text))]
    imports = [n for n in nodes if isinstance(n, ast.ImportFrom) and n.module in linked]
    assert len(imports) > 10
    assert all(alias.name in defined[node.module] for node in imports for alias in node.names)
