"""Which names in a module's code mean its globals."""

import ast
from collections.abc import Callable, Iterator

Rewrite = Callable[[list[str], frozenset[str]], list[str]]

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    """`node` and all inside it, short of the inside of any scope that it opens."""
    yield node
    if not isinstance(node, (*_FUNCTIONS, *_COMPREHENSIONS, ast.ClassDef)):
        for child in ast.iter_child_nodes(node):
            yield from own_nodes(child)


def bound_by(*nodes: ast.AST) -> set[str]:
    """The names that these statements bind in the scope where they stand."""
    names, not_local = set(), set()
    for node in (inner for outer in nodes for inner in own_nodes(outer)):
        match node:
            case ast.Name(name, ast.Store()) | ast.arg(name) | ast.ExceptHandler(_, str(name)):
                names.add(name)
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
                names.add(name)
            case ast.alias(name, alias):
                names.add(alias or name.partition(".")[0])
            case ast.Global(declared):
                not_local.update(declared)
    return names - not_local


class Globals(ast.NodeTransformer):
    """Passes each use of a global to `rewrite`, as a dotted path with the locals around it."""

    def __init__(self, rewrite: Rewrite) -> None:
        self._rewrite = rewrite
        self._locals: frozenset[str] = frozenset()
        self._class_names: frozenset[str] = frozenset()  # seen by a class's body, not its methods

    def visit(self, node: ast.AST) -> ast.AST:
        if path := _dotted(node):
            around = self._locals | self._class_names
            if path[0] in around:
                return node
            return ast.parse(".".join(self._rewrite(path, around)), mode="eval").body
        if isinstance(node, ast.Global):
            return ast.Global([self._rewrite([name], self._locals)[0] for name in node.names])
        outside = self._locals, self._class_names
        # Defaults, decorators and a comprehension's first iterable belong to the scope around.
        early = [(holder, field, getattr(holder, field)) for holder, field in _early_fields(node)]
        for holder, field, _ in early:
            setattr(holder, field, [])
        if isinstance(node, ast.ClassDef):
            self._class_names = frozenset(bound_by(*node.body))
        elif isinstance(node, (*_FUNCTIONS, *_COMPREHENSIONS)):
            self._locals |= bound_by(*ast.iter_child_nodes(node))
            self._class_names = frozenset()
        self.generic_visit(node)
        self._locals, self._class_names = outside
        for holder, field, value in early:
            many = isinstance(value, list)
            done = [item and self.visit(item) for item in (value if many else [value])]
            setattr(holder, field, done if many else done[0])
        return node


def _early_fields(node: ast.AST) -> list[tuple[ast.AST, str]]:
    fields: list[tuple[ast.AST, str]] = []
    if isinstance(node, _COMPREHENSIONS):
        fields.append((node.generators[0], "iter"))
    if isinstance(node, _FUNCTIONS):
        fields += [(node.args, "defaults"), (node.args, "kw_defaults")]
    return fields + [(node, f) for f in ("decorator_list", "bases") if hasattr(node, f)]


def _dotted(node: ast.AST) -> list[str]:
    if isinstance(node, ast.Attribute):
        path = _dotted(node.value)
        return path and [*path, node.attr]
    return [node.id] if isinstance(node, ast.Name) else []
