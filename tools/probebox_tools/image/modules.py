"""A firmware module as the linker sees it: its statements, and what each of its globals means."""

import ast
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from probebox_tools.errors import InputError
from probebox_tools.image.scopes import bound_by


class Symbol(NamedTuple):
    module: str
    name: str = ""  # empty for the module itself


# probebox.compat only lends CPython these. Its pointer types are built into viper.
_COMPAT = {
    "const": Symbol("micropython", "const"),
    "micropython": Symbol("micropython"),
    "ticks_add": Symbol("time", "ticks_add"),
    "ticks_diff": Symbol("time", "ticks_diff"),
}


@dataclass
class Module:
    path: Path
    statements: list[ast.stmt] = field(default_factory=list)  # all but the imports
    imports: dict[str, Symbol] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)


def read_module(path: Path) -> Module:
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{path}: does not compile: {error}") from None
    module = Module(path)
    for statement in _WithoutTypes().visit(tree).body:
        match statement:
            case ast.ImportFrom("probebox.compat", names):
                known = [alias for alias in names if alias.name in _COMPAT]
                module.imports |= {a.asname or a.name: _COMPAT[a.name] for a in known}
            case ast.ImportFrom(str(source), names, 0) if names[0].name != "*":
                module.imports |= {a.asname or a.name: Symbol(source, a.name) for a in names}
            case ast.ImportFrom():
                raise InputError(f"{path}:{statement.lineno}: import each name, by its full path.")
            case ast.Import(names):
                for alias in names:
                    source = alias.name if alias.asname else alias.name.partition(".")[0]
                    module.imports[alias.asname or source] = Symbol(source)
            case ast.If(ast.Name("TYPE_CHECKING"), _, otherwise):
                module.statements += otherwise
            case ast.Expr(ast.Constant()) | ast.Assign([ast.Name("TYPE_CHECKING" | "__all__")]):
                pass
            case _:
                module.statements.append(statement)
    module.defined = bound_by(*module.statements)
    return module


def is_const(statement: ast.stmt) -> bool:
    match statement:
        case ast.Assign([ast.Name()], ast.Call(ast.Name("const"))):
            return True
    return False


def is_definition(statement: ast.stmt) -> bool:
    """True where leaving the statement out changes nothing unless its name is used."""
    match statement:
        case ast.FunctionDef() | ast.ClassDef():
            return True
        case ast.Assign([ast.Name()], value):
            return is_const(statement) or not any(isinstance(n, ast.Call) for n in ast.walk(value))
    return False


class _WithoutTypes(ast.NodeTransformer):
    """An annotation is no use of a name. Only viper reads them."""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if not any(ast.unparse(d) == "micropython.viper" for d in node.decorator_list):
            node.returns = None
            self.generic_visit(node)
        return node

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        plain = ast.Assign([node.target], node.value) if node.value else ast.Pass()
        return ast.copy_location(plain, node)
