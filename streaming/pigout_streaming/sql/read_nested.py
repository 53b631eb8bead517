"""Casts from text to tuples, bags and maps.

Text is *ordinary* when it has just the shape of its type, and no scalar in it holds a bracket or a comma. SQL takes
that apart by splitting, and only as far as it is read. Python parses all other text.
"""

import re

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type, tuple_of
from pigout_streaming.sql.demand import Demand
from pigout_streaming.sql.literals import null_literal, text_literal
from pigout_streaming.sql.read_scalars import ExactReader, read_scalar
from pigout_streaming.sql.scope import Scope
from pigout_streaming.sql.tuples import make_tuple
from pigout_streaming.sql.types import sql_type

_SCALAR = "[^][(){},]*"
_KEY = r"[^\]\[(){},#]+"
_ENTRY = f"{_KEY}#[^][(){{}},#]*"
# A bag's pattern holds its tuple's twice, so patterns double with depth.
_DEEPEST = 5


class NestedText:
    """A bytearray that is cast to a tuple, a bag or a map. It is checked once, however many parts are read."""

    def __init__(self, scope: Scope, data: str, type_: Type) -> None:
        self._scope = scope
        self._type = type_
        self._text: str | None = None
        unread = f"{data} IS NOT NULL"
        if pattern := _pattern(type_):
            is_ordinary = f"regexp_full_match(try(decode({data})), '{pattern}')"
            self._text = scope.bind(f"CASE WHEN {is_ordinary} THEN decode({data}) END")
            unread += f" AND {self._text} IS NULL"
        exact = scope.python.call(ExactReader(scope.python, type_), [(data, Scalar.BYTEARRAY)], type_)
        self._odd = scope.bind(f"CASE WHEN {unread} THEN {exact} END")

    def value(self, demand: Demand = None) -> str:
        """The parts that are not in demand may be null or missing."""
        if (text := self._text) is None:
            return self._odd
        ordinary = self._scope.branch(lambda inner: _split(inner, text, self._type, demand))
        return f"CASE WHEN {text} IS NULL THEN {self._odd} ELSE {ordinary} END"

    def is_null(self) -> str:
        return f"({self._odd} IS NULL{f' AND {self._text} IS NULL' if self._text else ''})"

    def lookup(self, key: str) -> str:
        odd, text, type_ = f"{self._odd}[{text_literal(key)}]", self._text, self._type
        assert isinstance(type_, MapType)
        if text is None:
            return odd
        ordinary = self._scope.branch(lambda inner: _lookup(inner, text, key, type_.value))
        return f"CASE WHEN {text} IS NULL THEN {odd} ELSE {ordinary} END"


def _pattern(type_: Type, depth: int = 0) -> str | None:
    """The regular expression of ordinary text; None for a type that is left to Python."""
    match type_:
        case Scalar():
            return _SCALAR
        case _ if depth > _DEEPEST:
            return None
        case TupleType(fields):
            if fields is None:
                return r"\([^][(){}]*\)"
            parts = [part for field in fields if (part := _pattern(field.type, depth + 1))]
            return rf"\({','.join(parts)}\)" if len(parts) == len(fields) else None
        case BagType(item):
            part = _pattern(item, depth + 1)
            return part and rf"\{{(?:{part}(?:,{part})*)?\}}"
        case MapType(Scalar()):
            return rf"\[(?:{_ENTRY}(?:,{_ENTRY})*)?\]"
    return None


def _split(scope: Scope, text: str, type_: Type, demand: Demand) -> str:
    """The value of ordinary text."""
    match type_:
        case Scalar.CHARARRAY:
            return text
        case Scalar.BYTEARRAY:
            return f"encode({text})"
        case Scalar():
            return read_scalar(scope.python, scope.bind(f"encode({text})"), Scalar.BYTEARRAY, type_)
        case TupleType():
            return _split_fields(scope, f"{text}[2:-2]", type_, demand)
        case BagType(item):
            return _split_bag(scope, text, item, demand)
        case MapType():
            return _split_map(scope, text, type_, demand)


def _split_fields(scope: Scope, text: str, type_: TupleType, demand: Demand) -> str:
    """`text` is a tuple without its brackets."""
    if type_.fields is None:
        return scope.each(f"string_split({text}, ',')", lambda _, field: f"encode({field})")
    types = [field.type for field in type_.fields]
    if len(types) == 1 or demand == {}:
        texts = [text] * len(types)
    elif all(isinstance(each, Scalar) for each in types):
        parts = scope.bind(f"string_split({text}, ',')")
        texts = [f"{parts}[{index + 1}]" for index in range(len(types))]
    else:
        pattern = ",".join(f"({_pattern(each)})" for each in types)
        parts = scope.bind(f"regexp_extract({text}, '^{pattern}$', {[f'f{index}' for index in range(len(types))]})")
        texts = [f"({parts}).f{index}" for index in range(len(types))]
    return make_tuple(
        _split(scope, texts[index], each, None if demand is None else demand[index])
        if demand is None or index in demand
        else null_literal(each)
        for index, each in enumerate(types)
    )


def _split_bag(scope: Scope, text: str, item: TupleType, demand: Demand) -> str:
    text = scope.bind(text)
    if any(isinstance(field.type, TupleType | BagType) for field in item.fields or ()):
        items = f"regexp_extract_all({text}, '{_pattern(item)}')"
        return scope.each(items, lambda inner, each: _split(inner, each, item, demand))
    # When no field is read, the brackets at the ends do no harm, and cutting them off would copy the text.
    inside = text if demand == {} and item.fields else f"{text}[3:-3]"
    items = f"CASE WHEN {text} = '{{}}' THEN [] ELSE string_split({inside}, '),(') END"
    return scope.each(items, lambda inner, each: _split_fields(inner, each, item, demand))


def _split_map(scope: Scope, text: str, type_: MapType, demand: Demand) -> str:
    if demand == {}:
        return f"MAP {{}}::{sql_type(type_)}"
    text = scope.bind(text)
    if demand is not None:
        entries = (f"{text_literal(str(key))}: {_lookup(scope, text, str(key), type_.value)}" for key in demand)
        return f"MAP {{{', '.join(entries)}}}"
    # Keys and values take turns in this list.
    words = scope.bind(f"string_split(replace({text}[2:-2], '#', ','), ',')")
    keys = scope.bind(f"{words}[1:-2:2]")
    values = scope.bind(scope.each(f"{words}[2:-1:2]", lambda inner, word: _entry_value(inner, word, type_.value)))
    pairs = BagType(tuple_of(Scalar.CHARARRAY, type_.value))
    repeated = scope.python.call(dict, [(f"list_zip({keys}, {values})::{sql_type(pairs)}", pairs)], type_)
    # DuckDB refuses a key that comes twice.
    return f"coalesce(try(map({keys}, {values})), {repeated})"


def _lookup(scope: Scope, text: str, key: str, type_: Type) -> str:
    if not re.fullmatch(_KEY, key):
        return null_literal(type_)
    # Of two entries with one key the later wins, so the first entry counts only if no other has the key.
    pieces = scope.bind(f"string_split({text}, {text_literal(f',{key}#')})")
    first = f"CASE WHEN starts_with({text}, {text_literal(f'[{key}#')}) THEN {text}[{len(key) + 3}:] END"
    rest = f"CASE WHEN len({pieces}) > 1 THEN {pieces}[-1] ELSE {first} END"
    return _entry_value(scope, f"regexp_extract({rest}, '^[^],]*')", type_)


def _entry_value(scope: Scope, text: str, type_: Type) -> str:
    text = scope.bind(text)
    return f"CASE WHEN {text} <> '' THEN {scope.branch(lambda inner: _split(inner, text, type_, None))} END"
