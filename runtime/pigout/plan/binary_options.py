"""What the binders of Avro, ORC and Parquet check alike: arguments, codecs, and the fields to store."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from pigout.latin import syntax
from pigout.source import SourceError, Span
from pigout_streaming.model.file_columns import FileColumn, bag_column, column_of, map_column, tuple_column
from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type

_Codec = TypeVar("_Codec", bound=str)
_NO_CODEC = {"none", "null", "uncompressed"}


class Options:
    """A string of options such as `-c SNAPPY --stripeSize 1000`. Each has a letter and a word."""

    def __init__(self, function: syntax.Function, at: int, values: Mapping[str, str], flags: Mapping[str, str]) -> None:
        text = function.settings[at] if at < len(function.settings) else None
        self.span = text.span if text else function.span
        self._given: dict[str, str] = {}
        known = {**values, **flags}
        words = iter(text.value.split() if text else ())
        for word in words:
            written, equals, value = word.lstrip("-").partition("=")
            name = known.get(written, written)
            if not word.startswith("-") or name not in known.values():
                choices = ", ".join(f"-{each}" for each in known.values())
                raise SourceError(f"{short_name(function)} has no option `{word}`; it has {choices}", self.span)
            if name in values.values() and not (value := value if equals else next(words, "")):
                raise SourceError(f"the option `{word}` needs a value", self.span)
            self._given[name] = value

    def get(self, name: str) -> str | None:
        return self._given.get(name)

    def number(self, name: str, usual: int, *, least: int) -> int:
        text = self._given.get(name, str(usual))
        if not (text.isascii() and text.isdigit() and len(text) < 18 and int(text) >= least):
            raise SourceError(f"`-{name}` must be a whole number of at least {least}", self.span)
        return int(text)


def short_name(function: syntax.Function) -> str:
    return function.name.text.rpartition(".")[2]


def at_most(count: int, function: syntax.Function, takes: str) -> None:
    if len(function.settings) > count:
        raise SourceError(f"{short_name(function)} takes {takes}", function.settings[count].span)


def chosen_codec(name: str, codecs: Sequence[_Codec], setting: str, span: Span) -> _Codec:
    spellings = _NO_CODEC if name.lower() in _NO_CODEC else {name.lower().removesuffix("_raw")}
    if codec := next((each for each in codecs if each in spellings), None):
        return codec
    raise SourceError(f"the codec `{name}` is not supported for {setting}; use one of {', '.join(codecs)}", span)


def named_row(schema: TupleType, function: syntax.Function, name_for: Callable[[int, str], str]) -> FileColumn:
    """The fields to store, each with a name. `name_for` takes a position and the name that Pig would make up."""
    require_fields(schema, function)

    def named(name: str | None, type_: Type) -> FileColumn:
        match type_:
            case TupleType(fields):
                taken = {field.name for field in fields or ()}
                unnamed: Counter[str] = Counter()
                members: list[FileColumn] = []
                for at, field in enumerate(fields or ()):
                    if (own := field.name) is None or any(own == each.name for each in members):
                        stem = "val" if isinstance(field.type, Scalar) else str(field.type.__struct_config__.tag)
                        own = name_for(at, f"{stem}_{unnamed[stem]}")
                        unnamed[stem] += 1
                        while own in taken:
                            own += "_"
                    members.append(named(own, field.type))
                return tuple_column(name, members)
            case BagType(item, item_name):
                return bag_column(name, named(item_name, item))
            case MapType(value):
                return map_column(name, named(None, value))
        return column_of(name, type_)

    return named(None, schema)


def require_fields(type_: Type, function: syntax.Function, field: str | None = None) -> None:
    """These files declare every field, at every depth."""
    match type_:
        case TupleType(None):
            problem = f"the fields within `{field}` are unknown" if field else "this relation has no schema"
            message = f"{short_name(function)} stores named fields, but {problem}; declare them with AS"
            raise SourceError(message, function.span)
        case TupleType(fields):
            for at, each in enumerate(fields or ()):
                require_fields(each.type, function, field or each.name or f"${at}")
        case BagType(inner) | MapType(inner):
            require_fields(inner, function, field)
