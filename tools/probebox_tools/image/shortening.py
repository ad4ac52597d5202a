"""MicroPython keeps every distinct name on the heap. Names that nothing outside sees can be shared.

These are a class's private data, and the arguments that no call passes by keyword. Functions keep
their names, for the record of a crash.
"""

import ast

from probebox_tools.image.scopes import bound_by, own_nodes


def shorten(texts: dict[str, str]) -> dict[str, str]:
    trees = {name: ast.parse(text) for name, text in texts.items()}
    nodes = [node for tree in trees.values() for node in ast.walk(tree)]
    keep = {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg}
    keep |= {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}
    keep |= {n.attr for n in nodes if isinstance(n, ast.Attribute) and not _of_self(n)}
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    bases = {ast.unparse(base) for node in classes for base in node.bases}
    for node in classes:
        if node.name in bases:  # Its heirs share its attributes.
            keep |= {n.attr for n in ast.walk(node) if isinstance(n, ast.Attribute)}
            keep |= bound_by(*node.body)
    for node in classes:
        _shorten_attributes(node, keep)
    for tree in trees.values():
        for function in _outer_functions(tree.body):
            _shorten_arguments(function, keep)
    return {name: ast.unparse(tree) + "\n" for name, tree in trees.items()}


def _of_self(node: ast.Attribute) -> bool:
    return isinstance(node.value, ast.Name) and node.value.id == "self"


def _short_names(names: set[str]) -> dict[str, str]:
    return {name: f"_{n}_" for n, name in enumerate(sorted(names))}


def _shorten_attributes(definition: ast.ClassDef, keep: set[str]) -> None:
    uses = [n for n in ast.walk(definition) if isinstance(n, ast.Attribute) and _of_self(n)]
    stored = {n.attr for n in uses if isinstance(n.ctx, ast.Store)}
    private = {name for name in stored if name[0] == "_" and name[:2] != "__"}
    short = _short_names(private - keep - bound_by(*definition.body))
    for node in uses:
        node.attr = short.get(node.attr, node.attr)


def _outer_functions(statements: list[ast.stmt]) -> list[ast.FunctionDef]:
    found = []
    for node in statements:
        if isinstance(node, ast.FunctionDef):
            found.append(node)
        elif isinstance(node, ast.ClassDef):
            found += _outer_functions(node.body)
    return found


def _shorten_arguments(function: ast.FunctionDef, keep: set[str]) -> None:
    """Inside the function, every use of the name is the argument or shadows it: rename them all."""
    arguments = [node for node in own_nodes(function.args) if isinstance(node, ast.arg)]
    inside = [node for statement in function.body for node in ast.walk(statement)]
    # These bind a name in a way that is not an ast.Name.
    binders = (ast.Global, ast.Nonlocal, ast.ClassDef, ast.FunctionDef, ast.alias)
    if any(isinstance(node, binders) for node in inside):
        return
    caught = {node.name for node in inside if isinstance(node, ast.ExceptHandler)}
    short = _short_names({node.arg for node in arguments} - keep - caught - {"self"})
    for node in [*arguments, *inside]:
        if isinstance(node, ast.Name):
            node.id = short.get(node.id, node.id)
        elif isinstance(node, ast.arg):
            node.arg = short.get(node.arg, node.arg)
