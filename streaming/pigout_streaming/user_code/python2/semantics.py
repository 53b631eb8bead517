"""Rewrites what Python 3 parses but would compute otherwise, as calls of `operators`, which code knows as `__py2__`."""

import ast
from typing import TypeVar

from pigout_streaming.user_code.python2.attributes import NAMES
from pigout_streaming.user_code.python2.syntax import PATTERN_PREFIX

_Tree = TypeVar("_Tree", bound=ast.AST)
_ORDERINGS = {ast.Lt: "less", ast.LtE: "at_most", ast.Gt: "greater", ast.GtE: "at_least"}


def rewritten(tree: _Tree) -> _Tree:
    futures = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.module == "__future__"]
    _Rewriter(floors=all(alias.name != "division" for node in futures for alias in node.names)).visit(tree)
    return ast.fix_missing_locations(tree)


def _operator(name: str) -> ast.expr:
    return ast.Attribute(ast.Name("__py2__", ast.Load()), name, ast.Load())


def _call(name: str, place: ast.AST, *arguments: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(_operator(name), list(arguments), []), place)


def _statement(text: str, place: ast.AST) -> ast.stmt:
    statement = ast.parse(text).body[0]
    for node in ast.walk(statement):
        ast.copy_location(node, place)
    return statement


def _unpackings(function: ast.FunctionDef | ast.Lambda) -> list[ast.Assign]:
    """An assignment for each tuple among the parameters."""
    names = [each.arg for each in function.args.args if each.arg.startswith(PATTERN_PREFIX)]
    texts = [f"{bytes.fromhex(name.removeprefix(PATTERN_PREFIX)[:-2]).decode()} = {name}" for name in names]
    return [each for text in texts if isinstance(each := _statement(text, function), ast.Assign)]


class _Rewriter(ast.NodeTransformer):
    def __init__(self, floors: bool) -> None:
        self._floors = floors

    def visit(self, node: ast.AST) -> ast.AST:
        self.generic_visit(node)
        match node:
            case ast.BinOp(left, ast.Div(), right) if self._floors:
                return _call("divide", node, left, right)
            case ast.AugAssign(_, ast.Div(), value) if self._floors:
                node.value = _call("Divisor", node, value)
            case ast.BinOp(left, ast.Mod(), right):
                return _call("modulo", node, left, right)
            case ast.Compare(left, [operator], [right]) if type(operator) in _ORDERINGS:
                return _call(_ORDERINGS[type(operator)], node, left, right)
            case ast.Compare(left, operators, others) if all(type(each) in _ORDERINGS for each in operators):
                node.left, *node.comparators = (_call("Ordered", node, each) for each in (left, *others))
            case ast.Attribute(owner, name, ast.Load()) if name in NAMES:
                return _call("attribute", node, owner, ast.Constant(name))
            case ast.Call(ast.Name("str" | "unicode" | "bytes") as function):
                node.func = _call("converter", node, function)
            case ast.Call(ast.Name("isinstance"), [value, ast.Name("unicode")]):
                return _call("is_unicode", node, value)
            case ast.ImportFrom(module, [ast.alias("*")], level) if node.col_offset:
                # Python 3 allows this only outside functions.
                return _statement(f"exec('from {'.' * level}{module or ''} import *', globals())", node)
            case ast.ExceptHandler(_, str(name)):
                # Python 3 would unbind the name after the handler.
                node.name = "__error__"
                node.body.insert(0, _statement(f"{name} = __error__", node))
            case ast.ClassDef():
                node.decorator_list.append(_operator("classic"))
            case ast.FunctionDef():
                node.body[:0] = _unpackings(node)
            case ast.Lambda(_, body) if unpackings := _unpackings(node):
                loops = [
                    ast.comprehension(each.targets[0], ast.List([each.value], ast.Load()), [], 0) for each in unpackings
                ]
                node.body = ast.Subscript(ast.ListComp(body, loops), ast.Constant(0), ast.Load())
        return node
