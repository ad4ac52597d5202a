"""Joins the firmware's many small modules into few, for the Pico's sake.

MicroPython keeps a dictionary and a table of names for each module, on the heap, and opens each
file slowly. Linked, the same statements share one namespace, constants are folded across modules,
and what only the host uses is left out. A module that a function imports stays a file of its own,
so that it costs nothing until it is needed.
"""

import ast
import builtins
import copy
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from probebox_tools.errors import InputError
from probebox_tools.image.modules import Module, Symbol, is_const, is_definition, read_module
from probebox_tools.image.scopes import Globals, bound_by
from probebox_tools.image.shortening import shorten

MAIN = "main"
CORE = "probebox"

Piece = tuple[str, int]  # a module, and the place of a statement in it


def link(files: dict[str, Path]) -> dict[str, str]:
    """Source text by module name, from source files by module name. MAIN is the entry point."""
    program = _Program(files)
    at_start = program.imported_by(MAIN)
    units = {CORE: at_start[:-1], MAIN: [MAIN]}
    for module in program.late_imports:
        if own := [name for name in program.imported_by(module) if name not in at_start]:
            units[_late_unit(module)] = own
    return shorten({unit: program.text(modules, at_start) for unit, modules in units.items()})


def _late_unit(module: str) -> str:
    return f"{CORE}_{module.rpartition('.')[2]}"


class _Program:
    def __init__(self, files: dict[str, Path]) -> None:
        self._files = files
        self._modules: dict[str, Module] = {}
        self._kept: set[Piece] = set()
        self._uses: dict[Piece, set[Symbol]] = defaultdict(set)
        self._hidden_by: dict[Symbol, set[str]] = defaultdict(set)  # locals where it is used
        self.late_imports: list[str] = []
        self._keep_module(MAIN)
        self._names = self._choose_names()

    def imported_by(self, root: str) -> list[str]:
        """Our modules that importing `root` runs, each after those that it needs."""
        order: list[str] = []
        seen = set()

        def visit(name: str) -> None:
            if name in self._files and name not in seen:
                seen.add(name)
                for symbol in self._module(name).imports.values():
                    visit(f"{symbol.module}.{symbol.name}")
                    visit(symbol.module)
                order.append(name)

        visit(root)
        return order

    def text(self, modules: list[str], at_start: list[str]) -> str:
        pieces = [piece for name in modules for piece in sorted(self._kept) if piece[0] == name]
        lines: list[str] = []
        provided: set[Symbol] = set()

        def provide(symbol: Symbol) -> None:
            if symbol in provided or symbol.module in modules:
                return
            provided.add(symbol)
            name = self._names[symbol]
            if symbol.module not in self._files:
                what = f"from {symbol.module} import {symbol.name}" if symbol.name else None
                lines.append(f"{what or 'import ' + symbol.module} as {name}")
            elif self._is_const(symbol):  # It exists only while compiling, so each file has a copy.
                add(next(self._definitions(symbol)))
            else:
                lines.append(f"from {CORE} import {name}")

        def add(piece: Piece) -> None:
            for symbol in sorted(self._uses[piece]):
                provide(symbol)
            lines.append(ast.unparse(self._renamed(piece, at_start)))

        for piece in pieces:
            add(piece)
        return "\n".join(lines) + "\n"

    def _module(self, name: str) -> Module:
        if name not in self._modules:
            self._modules[name] = read_module(self._files[name])
        return self._modules[name]

    def _statement(self, piece: Piece) -> ast.stmt:
        return self._modules[piece[0]].statements[piece[1]]

    def _definitions(self, symbol: Symbol) -> Iterator[Piece]:
        for place, statement in enumerate(self._module(symbol.module).statements):
            if symbol.name in bound_by(statement):
                yield symbol.module, place

    def _is_const(self, symbol: Symbol) -> bool:
        ours = symbol.module in self._files
        return ours and all(is_const(self._statement(p)) for p in self._definitions(symbol))

    def _resolve(self, module: str, path: list[str]) -> tuple[Symbol | None, list[str]]:
        """What a dotted path starts with, and the attributes that follow. None for a built-in."""
        source, (name, *rest) = self._module(module), path
        if name in source.defined:
            return Symbol(module, name), rest
        if f"{module}.{name}" in self._files:
            symbol = Symbol(f"{module}.{name}")
        elif name in source.imports:
            symbol = source.imports[name]
        else:
            return None, path
        if symbol.module not in self._files and not symbol.module.startswith(f"{CORE}."):
            return symbol, rest
        rest = [symbol.name, *rest] if symbol.name else rest
        if symbol.module in self._files and rest:
            found, attributes = self._resolve(symbol.module, rest)
            if found:
                return found, attributes
        missing = ".".join([symbol.module, *rest[:1]])
        raise InputError(f"{source.path}: {missing} is no name in the firmware.")

    def _keep_module(self, root: str) -> None:
        for name in self.imported_by(root):
            for place, statement in enumerate(self._module(name).statements):
                if not is_definition(statement):
                    self._keep((name, place))

    def _keep_symbol(self, symbol: Symbol) -> None:
        for piece in self._definitions(symbol) if symbol.module in self._files else ():
            self._keep(piece)

    def _keep(self, piece: Piece) -> None:
        if piece in self._kept:
            return
        self._kept.add(piece)
        statement = self._statement(piece)

        def note(path: list[str], hidden: frozenset[str]) -> list[str]:
            if symbol := self._resolve(piece[0], path)[0]:
                self._uses[piece].add(symbol)
                self._hidden_by[symbol] |= hidden
            return path

        Globals(note).visit(copy.deepcopy(statement))
        for symbol in self._uses[piece]:
            self._keep_symbol(symbol)
        for node in ast.walk(statement):
            if isinstance(node, ast.ImportFrom) and node.module in self._files:
                self.late_imports.append(node.module)
                self._keep_module(node.module)
                for alias in node.names:
                    self._keep_symbol(self._imported(piece[0], node.module, alias.name))

    def _imported(self, importer: str, module: str, name: str) -> Symbol:
        symbol = self._resolve(module, [name])[0]
        if symbol is None or symbol.module not in self._files or self._is_const(symbol):
            raise InputError(f"{self._files[importer]}: import {name} at the top of the file.")
        return symbol

    def _choose_names(self) -> dict[Symbol, str]:
        """Each symbol keeps its name if it can. MicroPython stores no const that starts with _."""
        symbols = set(self._hidden_by)
        for piece in self._kept:
            symbols |= {Symbol(piece[0], name) for name in bound_by(self._statement(piece))}
        names: dict[Symbol, str] = {}
        taken = set(dir(builtins))
        for symbol in sorted(symbols, key=lambda s: (s.module in self._files, s)):
            name = symbol.name or symbol.module.rpartition(".")[2]
            name = "_const_" + name if self._is_const(symbol) else name
            while name in taken or name in self._hidden_by[symbol]:
                name += "_"
            names[symbol] = name
            taken.add(name)
        return names

    def _renamed(self, piece: Piece, at_start: list[str]) -> ast.AST:
        def rename(path: list[str], _: frozenset[str]) -> list[str]:
            symbol, rest = self._resolve(piece[0], path)
            return [self._names[symbol], *rest] if symbol else path

        statement = Globals(rename).visit(copy.deepcopy(self._statement(piece)))
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            statement.name = self._names[Symbol(piece[0], statement.name)]
        for node in ast.walk(statement):
            if isinstance(node, ast.ImportFrom) and node.module in self._files:
                for alias in node.names:
                    linked = self._names[self._imported(piece[0], node.module, alias.name)]
                    alias.name, alias.asname = linked, alias.asname or alias.name
                node.module = CORE if node.module in at_start else _late_unit(node.module)
        return statement
