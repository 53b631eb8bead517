"""Reads one line of JSON in plain Python: by position, as Pig does, or by name."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pigout_streaming.formats.text.top import folded
from pigout_streaming.model.types import BagType, Field, MapType, Scalar, TupleType, Type
from pigout_streaming.sql.parse_scalars import parse_bytes

_TOKEN = re.compile(
    r'[\s,]*(?:("(?:[^"\\\0-\x1f]|\\.)*")(\s*:)?|([{}\[\]]|true|false|null|-?(?:0(?!\d)|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?))'
)
_LIMITS = {Scalar.INT: 1 << 31, Scalar.LONG: 1 << 63}
_SURROGATE = re.compile("[\ud800-\udfff]")


class Number(str):
    """As it is spelled, since a chararray or a bigdecimal keeps that."""


class Members(list[tuple[str, Any]]):
    """An object's keys and values, in order."""


DECODER = json.JSONDecoder(parse_int=Number, parse_float=Number, parse_constant=Number, object_pairs_hook=Members)


def tree_of(line: str) -> Members | None:
    """None unless the line is one object."""
    try:
        tree = DECODER.decode(line)
    except (ValueError, RecursionError):
        return None
    return tree if isinstance(tree, Members) else None


def without_further_keys(tree: Members, fields: Sequence[Field]) -> Members:
    """A script may declare only the first fields of each line."""
    names = {folded(field.name) for field in fields}
    return Members([member for at, member in enumerate(tree) if at < len(fields) or folded(member[0]) in names])


def keys_fit(value: Any, type_: Type) -> bool:
    """Whether reading by position puts each key where its name belongs. Keys may have names all of their own."""
    match type_:
        case TupleType(fields) if fields and isinstance(value, Members):
            names = [folded(field.name) for field in fields]
            return len(value) == len(fields) and all(
                (folded(key) == name or folded(key) not in names) and keys_fit(member, field.type)
                for (key, member), name, field in zip(value, names, fields, strict=True)
            )
        case BagType(item) if isinstance(value, list):
            return all(keys_fit(each, item) for each in value)
    return True


class _Token(NamedTuple):
    kind: str
    """A bracket, `key`, `text`, `number`, `true`, `false`, `null`, or `end`."""
    text: str


class _Misfit(Exception):
    pass


class ByPosition:
    """Pig takes tokens as they come and never looks at a key. At the first misfit, the rest of the row stays null."""

    def __init__(self, line: str) -> None:
        self._tokens = _tokens(line)
        self.fits = True

    def row(self, fields: tuple[Field, ...]) -> list[Any]:
        row: list[Any] = [None] * len(fields)
        try:
            if self._expect("{", self._next()):
                for at, field in enumerate(fields):
                    row[at] = self._member(field.type)
        except _Misfit:
            self.fits = False
        return row

    def _next(self) -> _Token:
        return next(self._tokens, _Token("end", ""))

    def _expect(self, kind: str, token: _Token) -> bool:
        self.fits &= token.kind == kind
        return token.kind == kind

    def _member(self, type_: Type) -> Any:
        if self._next().kind in ("end", "null") or (token := self._next()).kind == "null":
            return None
        match type_:
            case TupleType():
                return self._tuple(type_) if self._expect("{", token) else None
            case BagType(item):
                return self._bag(item) if self._expect("[", token) else None
            case MapType():
                return self._map() if self._expect("{", token) else None
        return self._scalar(token, type_)

    def _tuple(self, type_: TupleType) -> tuple[Any, ...] | None:
        values = tuple(self._member(field.type) for field in type_.fields or ())
        return values if self._expect("}", self._next()) else None

    def _bag(self, item: TupleType) -> list[tuple[Any, ...]] | None:
        first, *others = item.fields or ()
        bag = []
        while (token := self._next()).kind != "]":
            if token.kind != "{":
                bag.append((self._scalar(token, first.type), *[None] * len(others)))
            elif (values := self._tuple(item)) is None:
                return None
            else:
                bag.append(values)
        return bag

    def _map(self) -> dict[str, bytes | None]:
        entries: dict[str, bytes | None] = {}
        key = ""
        while (token := self._next()).kind != "}":
            key = token.text if token.kind == "key" else key
            entries[key] = self._scalar(token, Scalar.BYTEARRAY)
        return entries

    def _scalar(self, token: _Token, type_: Type) -> Any:
        kind, text = token
        if kind == "null":
            return None
        if kind != "end" and type_ in (Scalar.CHARARRAY, Scalar.BYTEARRAY):
            self.fits &= kind not in "{}[]"
            return text if type_ is Scalar.CHARARRAY else text.encode()
        if type_ is Scalar.BOOLEAN and kind in ("true", "false"):
            return kind == "true"
        if type_ in (Scalar.FLOAT, Scalar.DOUBLE) and kind == "number":
            return float(text)
        if isinstance(type_, Scalar) and type_ in _LIMITS and kind == "number" and len(text) < 400:
            number = int(text) if text.lstrip("-").isdigit() else float(text)
            if -_LIMITS[type_] <= number < _LIMITS[type_]:
                return int(number)
        raise _Misfit


def _tokens(line: str) -> Iterator[_Token]:
    position = 0
    while found := _TOKEN.match(line, position):
        position = found.end()
        if found[3]:
            yield _Token("number" if found[3][-1].isdigit() else found[3], found[3])
            continue
        try:
            yield _Token("key" if found[2] else "text", _whole(json.loads(found[1])))
        except ValueError:
            return


def _whole(text: str) -> str:
    """Java writes half of a surrogate pair as a question mark."""
    return text if text.isascii() else _SURROGATE.sub("?", text)


class ByName:
    """A missing key is null, another key is ignored, and a number may be in quotes."""

    def __init__(self) -> None:
        self.fits = True

    def value(self, value: Any, type_: Type) -> Any:
        if value is None:
            return None
        match type_:
            case TupleType(fields) if isinstance(value, Members):
                exact, alike = dict(value), {folded(key): member for key, member in value}
                members = (exact.get(field.name or "", alike.get(folded(field.name))) for field in fields or ())
                return tuple(self.value(each, field.type) for each, field in zip(members, fields or (), strict=True))
            case BagType(item) if type(value) is list:
                return [self.value(_as_object(each, item), item) for each in value]
            case MapType() if isinstance(value, Members):
                return {_whole(key): self.value(member, Scalar.BYTEARRAY) for key, member in value}
            case Scalar():
                text = _whole(value if isinstance(value, str) else _json_text(value))
                if (read := parse_bytes(text.encode(), type_)) is not None or not text:
                    return read
        self.fits = False
        return None


def _as_object(value: Any, item: TupleType) -> Members:
    """A value that is not an object is the first field of its tuple."""
    return value if isinstance(value, Members) else Members([((item.fields or ())[0].name or "", value)])


def _json_text(value: Any) -> str:
    if isinstance(value, Members):
        return "{" + ",".join(f"{_json_text(key)}:{_json_text(member)}" for key, member in value) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(_json_text, value)) + "]"
    return value if isinstance(value, Number) else json.dumps(value, ensure_ascii=False)
