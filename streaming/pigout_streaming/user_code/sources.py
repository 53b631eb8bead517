"""Reads the user's Python files, in either dialect."""

import ast
import codecs
import io
import re
import tokenize
import warnings
from collections.abc import Iterator
from types import CodeType

from pigout_streaming.model.user_code import Dialect
from pigout_streaming.user_code.python2.semantics import rewritten
from pigout_streaming.user_code.python2.syntax import respelled

ONLY_IN_3 = re.compile(
    r"(pigout_hooks|urllib\.(parse|request|error)|collections\.abc|asyncio|concurrent|configparser|dataclasses|enum"
    r"|html|http|ipaddress|pathlib|queue|secrets|statistics|tomllib|typing|zoneinfo|numpy|pandas|pyarrow)(\..*)?"
)
_NAMES_ONLY_IN_2 = frozenset({"basestring", "long", "unichr", "unicode", "xrange"})
_METHODS_ONLY_IN_2 = frozenset({"has_key", "iteritems", "iterkeys", "itervalues"})
_MODULES_ONLY_IN_2 = frozenset(
    {"ConfigParser", "HTMLParser", "StringIO", "cPickle", "cStringIO", "urllib2", "urlparse"}
)


def decoded(content: bytes) -> tuple[str, str]:
    """The text, with plain line ends, and the encoding of its string literals. Raises SyntaxError."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text, encoding = content.decode("utf-16", "replace"), "utf-8"
    else:
        encoding = tokenize.detect_encoding(io.BytesIO(content).readline)[0]
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            place = (None, content.count(b"\n", 0, error.start) + 1, 1, "")
            raise SyntaxError(f"this is not {encoding} text; save the file as UTF-8", place) from None
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding.removesuffix("-sig")


def parsed(content: bytes, dialect: Dialect, name: str) -> ast.Module:
    try:
        text, encoding = decoded(content)
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(respelled(text, encoding) if dialect is Dialect.PYTHON2 else text, name)
    except ValueError as error:
        raise SyntaxError(str(error), (name, 1, 1, "")) from None
    except SyntaxError as error:
        error.filename = name
        raise


def compiled(content: bytes, dialect: Dialect, name: str) -> CodeType:
    tree = parsed(content, dialect, name)
    with warnings.catch_warnings(action="ignore"):
        return compile(rewritten(tree) if dialect is Dialect.PYTHON2 else tree, name, "exec", dont_inherit=True)


def dialect_of(content: bytes, usual: Dialect) -> Dialect:
    """`usual`, unless the file can only be the other."""
    trees, reached = {}, {}
    for dialect in Dialect:
        try:
            trees[dialect] = parsed(content, dialect, "")
        except SyntaxError as error:
            reached[dialect] = error.lineno or 0
    if not trees:
        return max(Dialect, key=lambda dialect: (reached[dialect], dialect is usual))
    if reached:
        return next(iter(trees))
    tree = trees[Dialect.PYTHON3]
    if _needs_python_2(tree):
        return Dialect.PYTHON2
    return Dialect.PYTHON3 if _needs_python_3(tree) else usual


def imports(nodes: Iterator[ast.AST]) -> Iterator[str]:
    """The full name of each module, or name in a module, that the nodes import absolutely."""
    for node in nodes:
        match node:
            case ast.Import(names):
                yield from (each.name for each in names)
            case ast.ImportFrom(str(module), names, 0):
                yield from (f"{module}.{each.name}" for each in names)
            case ast.Call(
                ast.Name("__import__" | "import_module") | ast.Attribute(_, "import_module"),
                [ast.Constant(str(name)), *_],
            ):
                yield name


def unguarded(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes outside any `try` and any test of the version, where code for both dialects keeps what only one has."""
    yield node
    tests_version = isinstance(node, ast.If | ast.IfExp) and re.search(
        r"(?i)version|py(thon)?_?[23]", ast.dump(node.test)
    )
    if not tests_version and not isinstance(node, ast.Try):
        for child in ast.iter_child_nodes(node):
            yield from unguarded(child)


def _needs_python_2(tree: ast.Module) -> bool:
    bound = {name.rpartition(".")[2] for name in imports(ast.walk(tree))}
    for node in ast.walk(tree):
        match node:
            case ast.Name(name, ast.Store()) | ast.arg(name) | ast.FunctionDef(name) | ast.alias(_, str(name)):
                bound.add(name)
    for node in unguarded(tree):
        match node:
            case ast.Name(name) if name in _NAMES_ONLY_IN_2 - bound:
                return True
            case ast.Call(ast.Attribute(_, name), [] | [_]) if (
                name in _METHODS_ONLY_IN_2 - bound and "six" not in bound
            ):
                return True
    return any(name.partition(".")[0] in _MODULES_ONLY_IN_2 for name in imports(unguarded(tree)))


def _needs_python_3(tree: ast.Module) -> bool:
    for node in ast.walk(tree):
        match node:
            case ast.JoinedStr() | ast.NamedExpr() | ast.AnnAssign() | ast.Nonlocal() | ast.YieldFrom() | ast.Match():
                return True
            case ast.arg(_, ast.expr()) | ast.FunctionDef(returns=ast.expr()) | ast.Raise(_, ast.expr()):
                return True
            case ast.arguments(kwonlyargs=[_, *_]) | ast.arguments(posonlyargs=[_, *_]) | ast.AsyncFunctionDef():
                return True
            case ast.Tuple(items) | ast.List(items) if any(isinstance(each, ast.Starred) for each in items):
                return True
            case ast.Dict(keys) if None in keys:
                return True
            case ast.Call(ast.Name("super"), []) | ast.Call(ast.Name("min" | "max"), _, [*_, ast.keyword("default")]):
                return True
            case ast.Attribute(ast.Name("str"), "maketrans") | ast.Attribute(ast.Name("int"), "from_bytes"):
                return True
    return any(map(ONLY_IN_3.fullmatch, imports(unguarded(tree))))
