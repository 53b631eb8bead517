"""Python 2's standard library, as views of Python 3's. The real modules are never changed."""

import builtins
import functools
import importlib
import itertools
import math
import re
import string
from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from pigout_streaming.user_code.python2.attributes import translate
from pigout_streaming.user_code.python2.strings import byte_string, bytes_of, encode

MOVED = {
    "ConfigParser": ("configparser",),
    "Cookie": ("http.cookies",),
    "HTMLParser": ("html.parser",),
    "Queue": ("queue",),
    "StringIO": ("io",),
    "UserDict": ("collections",),
    "UserList": ("collections",),
    "__builtin__": ("builtins",),
    "cPickle": ("pickle",),
    "cStringIO": ("io",),
    "commands": ("subprocess",),
    "copy_reg": ("copyreg",),
    "exceptions": ("builtins",),
    "htmlentitydefs": ("html.entities",),
    "httplib": ("http.client",),
    "md5": ("hashlib",),
    "sets": (),
    "sha": ("hashlib",),
    "thread": ("_thread",),
    "urllib2": ("urllib.parse", "urllib.error", "urllib.request"),
    "urlparse": ("urllib.parse",),
}
"""The modules that only Python 2 has, with those that now hold their names."""
_GATHERED = {
    "urllib": ("urllib.parse", "urllib.request"),
    "collections": ("collections", "collections.abc"),
    "cgi": ("urllib.parse",),
}
_OF_BYTES = frozenset({"base64", "binascii", "hashlib", "hmac", "md5", "sha", "struct", "zlib"})


def import_module(
    name: str, outer: Mapping[str, Any] | None = None, inner: Any = None, names: Sequence[str] = (), level: int = 0
) -> ModuleType:
    """Python 2's `__import__`, which looks first in the importer's own package."""
    if level <= 0:
        package = (outer or {}).get("__package__")
        level = int(
            bool(
                package and "absolute_import" not in (outer or ()) and find_spec(f"{package}.{name.partition('.')[0]}")
            )
        )
    if not level and (name in MOVED or name in _GATHERED or name in _OF_BYTES or name in _CHANGES):
        return _View(name)
    return builtins.__import__(name, outer, inner, names, level)


class _View(ModuleType):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        vars(self).update(_CHANGES.get(name, dict)(), _sources=MOVED.get(name, _GATHERED.get(name, (name,))))

    def __getattr__(self, name: str) -> Any:
        sources = map(importlib.import_module, self._sources)
        if name == "__all__":
            names = (each for source in sources for each in getattr(source, "__all__", vars(source)))
            return [each for each in (*vars(self), *names) if not each.startswith("_")]
        for source in sources:
            if hasattr(source, name):
                value = getattr(source, name)
                is_function = callable(value) and not (isinstance(value, type) and issubclass(value, Exception))
                return _with_bytes(value) if self.__name__ in _OF_BYTES and is_function else value
        raise AttributeError(f"Python 2's `{self.__name__}.{name}` is not supported")

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(importlib.import_module(self._sources[0]), name, value)


def _with_bytes(function: Callable[..., Any]) -> Callable[..., Any]:
    """Lets a function of bytes take and give byte strings."""
    names_first = getattr(function, "__module__", None) == "hashlib"

    def call(*values: Any, **options: Any) -> Any:
        given = [
            bytes_of(value)
            if isinstance(value, str) and (index or not names_first)
            else getattr(value, "real_function", value)
            for index, value in enumerate(values)
        ]
        return _as_text(
            function(*given, **{name: getattr(each, "real_function", each) for name, each in options.items()})
        )

    vars(call)["real_function"] = function
    return call


def _as_text(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_as_text, value))
    if isinstance(value, bytes):
        return byte_string(value)
    return value if value is None or isinstance(value, str | int | float) else _ObjectOfBytes(value)


class _ObjectOfBytes:
    def __init__(self, real: object) -> None:
        self._real = real

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._real, name)
        return _with_bytes(value) if callable(value) else value


@functools.lru_cache(maxsize=512)
def _pattern(pattern: Any, flags: int = 0) -> re.Pattern[str]:
    """Classes such as `\\w` are ASCII unless asked, flags may stand anywhere, and an unknown escape is its letter."""
    if not isinstance(pattern, str):
        return re.compile(pattern, flags)
    inline: list[str] = []

    def respell(found: re.Match[str]) -> str:
        inline.extend(found[1] or "")
        return "" if found[1] else found[2] or found[0]

    body = re.sub(r"\(\?([iLmsux]+)\)|\\([ceg-mopqyzCE-MO-RTVXY])|\\.", respell, pattern)
    for letter in inline:
        flags |= getattr(re, letter.upper())
    return re.compile(body, flags & ~re.LOCALE | (0 if flags & re.UNICODE else re.ASCII))


def _regular_expressions() -> dict[str, Any]:
    def searching(name: str) -> Callable[..., Any]:
        return lambda pattern, string, flags=0: getattr(_pattern(pattern, flags), name)(string)

    def replacing(name: str) -> Callable[..., Any]:
        return lambda pattern, repl, string, count=0, flags=0: getattr(_pattern(pattern, flags), name)(
            repl, string, count
        )

    def split(pattern: Any, string: str, maxsplit: int = 0, flags: int = 0) -> list[str]:
        """An empty match splits nothing."""
        parts, start = [], 0
        matches = (found for found in _pattern(pattern, flags).finditer(string) if found[0])
        for found in itertools.islice(matches, maxsplit or None):
            parts += [string[start : found.start()], *found.groups()]
            start = found.end()
        return [*parts, string[start:]]

    return (
        {"compile": _pattern, "split": split}
        | {name: searching(name) for name in ("match", "search", "findall", "finditer")}
        | {name: replacing(name) for name in ("sub", "subn")}
    )


def _strings() -> dict[str, Any]:
    methods = {*dir(str)} - {*dir(object), *dir(string), "encode", "format"}
    return {name: getattr(str, name) for name in methods if name.isalpha()} | {
        "atof": float,
        "atoi": int,
        "atol": int,
        "join": lambda words, sep=" ": sep.join(words),
        "letters": string.ascii_letters,
        "lowercase": string.ascii_lowercase,
        "maketrans": lambda old, new: "".join(map(chr, range(256))).translate(str.maketrans(old, new)),
        "translate": translate,
        "uppercase": string.ascii_uppercase,
    }


def _urls() -> dict[str, Any]:
    """Escapes stand for bytes, whatever their encoding."""
    names = ("quote", "quote_plus", "unquote", "unquote_plus", "urlencode", "parse_qs", "parse_qsl")
    parse = importlib.import_module("urllib.parse")
    return {name: functools.partial(getattr(parse, name), encoding="latin-1") for name in names}


def _types() -> dict[str, Any]:
    kinds = {"Boolean": bool, "Dict": dict, "Dictionary": dict, "Float": float, "Int": int, "List": list}
    kinds |= {"Long": int, "String": str, "Tuple": tuple, "Unicode": str}
    return {f"{name}Type": kind for name, kind in kinds.items()} | {"StringTypes": (str,)}


def _hashing(name: str) -> dict[str, Any]:
    return dict.fromkeys(("new", "md5", "sha"), _with_bytes(getattr(importlib.import_module("hashlib"), name)))


def _escape_html(text: str, quote: bool = False) -> str:
    escaped = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return escaped.replace('"', "&quot;") if quote else escaped


def _html_parser() -> dict[str, Any]:
    unescape = staticmethod(importlib.import_module("html").unescape)
    return {
        "HTMLParser": type("HTMLParser", (importlib.import_module("html.parser").HTMLParser,), {"unescape": unescape})
    }


def _pickles() -> dict[str, Any]:
    pickle = importlib.import_module("pickle")

    def loads(text: str) -> Any:
        return pickle.loads(bytes_of(text), encoding="latin-1")

    def dumps(value: Any, protocol: int = 0) -> str:
        return byte_string(pickle.dumps(value, protocol))

    return {
        "dump": lambda value, file, protocol=0: file.write(dumps(value, protocol)),
        "dumps": dumps,
        "load": lambda file: loads(file.read()),
        "loads": loads,
    }


def _open_gzip(filename: str, mode: str = "r") -> Any:
    return importlib.import_module("gzip").open(filename, f"{mode[0]}t", encoding="latin-1", newline="\n")


def _signed(name: str) -> Callable[..., int]:
    checksum = _with_bytes(getattr(importlib.import_module("zlib"), name))
    return lambda *values: (checksum(*values) + 2**31) % 2**32 - 2**31


_Version = namedtuple("_Version", "major minor micro releaselevel serial")
_CHANGES: dict[str, Callable[[], dict[str, Any]]] = {
    "HTMLParser": _html_parser,
    "base64": lambda: {
        "encodestring": lambda text: encode(text, "base64"),
        "decodestring": _with_bytes(importlib.import_module("base64").decodebytes),
    },
    "cPickle": _pickles,
    "cgi": lambda: _urls() | {"escape": _escape_html},
    "gzip": lambda: {"open": _open_gzip},
    "itertools": lambda: {
        "ifilter": filter,
        "ifilterfalse": itertools.filterfalse,
        "imap": map,
        "izip": zip,
        "izip_longest": itertools.zip_longest,
    },
    "math": lambda: {
        "ceil": lambda x: math.copysign(math.ceil(x), x) if math.isfinite(x) else x,
        "floor": lambda x: math.copysign(math.floor(x), x) if math.isfinite(x) else x,
    },
    "md5": lambda: _hashing("md5"),
    "pickle": _pickles,
    "re": _regular_expressions,
    "sets": lambda: {"Set": set, "ImmutableSet": frozenset},
    "sha": lambda: _hashing("sha1"),
    "string": _strings,
    "sys": lambda: {
        "exc_clear": lambda: None,
        "maxint": 2**31 - 1,  # Jython's int is Java's.
        "maxsize": 2**31 - 1,
        "setdefaultencoding": lambda _: None,
        "version_info": _Version(2, 7, 3, "final", 0),
    },
    "types": _types,
    "urllib": _urls,
    "urllib2": _urls,
    "urlparse": _urls,
    "zlib": lambda: {name: _signed(name) for name in ("adler32", "crc32")},
    "binascii": lambda: {"crc32": _signed("crc32")},
}
