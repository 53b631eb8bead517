"""Fits what the user's code returns to the type that it declared."""

import math
from collections.abc import Callable, ItemsView, Iterator, KeysView, Mapping, Sequence, ValuesView
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from pigout_streaming.model.types import BagType, MapType, Scalar, TupleType, Type
from pigout_streaming.model.user_code import Convention
from pigout_streaming.sql.java_reals import double_text
from pigout_streaming.user_code.python2.strings import JavaBytes
from pigout_streaming.user_code.tracebacks import BadResult, brief
from pigout_streaming.values import Instant, big_text

_LIMITS = {Scalar.INT: 2**31, Scalar.LONG: 2**63}
_BAGS = (list, Iterator, ItemsView, KeysView, ValuesView)
_PLAIN = {Scalar.BOOLEAN: bool, Scalar.DOUBLE: float, Scalar.FLOAT: float, Scalar.BYTEARRAY: bytes}


def shortest_float(number: float) -> float:
    """The double whose text is that of a float."""
    return float(str(np.float32(number)))


def datetime_text(moment: datetime) -> str:
    text = moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return text if moment.tzinfo else f"{text}Z"


@dataclass(frozen=True)
class Fitter:
    """Raises BadResult where no value of the type would mean the same."""

    convention: Convention
    warn: Callable[[str], None]

    def are_plain(self, values: Sequence[Any], type_: Type) -> bool:
        """Whether the values need no fitting, as most do not."""
        kinds = set(map(type, values)) - {type(None)}
        if type_ is Scalar.CHARARRAY:
            return kinds <= {str} and all(value is None or value.isascii() for value in values)
        if type_ is Scalar.INT or type_ is Scalar.LONG:
            return kinds <= {int} and max(map(abs, filter(None, values)), default=0) < _LIMITS[type_]
        return isinstance(type_, Scalar) and kinds <= {_PLAIN.get(type_)}

    def fit(self, value: Any, type_: Type) -> Any:
        if value is None:
            return None
        match type_:
            case Scalar.CHARARRAY:
                return _well_formed(self.text(value))
            case Scalar.BYTEARRAY:
                if isinstance(value, bytes | bytearray | JavaBytes):
                    return bytes(value)
                return _well_formed(self.text(value)).encode()
            case TupleType():
                return self._tuple(value if isinstance(value, tuple | list) else (value,), type_)
            case BagType(item):
                members = value if isinstance(value, _BAGS) else [value]
                return [self._tuple(self._member(each, item), item) for each in members]
            case MapType(entry):
                if isinstance(value, Mapping):
                    return {_well_formed(self.text(key)): self.fit(each, entry) for key, each in value.items()}
                raise BadResult(f"it returned {brief(value)} where its schema has a map; return a dict")
        try:
            return self._scalar(value, type_)
        except (ValueError, ArithmeticError):
            raise BadResult(
                f"it returned {brief(value)} where its schema says {type_}; return None, or declare another type"
            ) from None

    def _member(self, value: Any, item: TupleType) -> Sequence[Any]:
        """Pig wraps whatever is not a tuple in one. A list is taken for the tuple if that is what the schema asks."""
        is_row = isinstance(value, list) and item.fields is not None and len(item.fields) > 1
        return value if isinstance(value, tuple) or is_row else (value,)

    def _tuple(self, values: Sequence[Any], type_: TupleType) -> tuple[Any, ...]:
        if type_.fields is None:
            return tuple(self.fit(value, Scalar.BYTEARRAY) for value in values)
        if len(values) != len(type_.fields):
            self.warn(f"returned a tuple of width {len(values)}, which was cut or padded to {len(type_.fields)}")
            values = [*values, *[None] * len(type_.fields)]
        return tuple(self.fit(value, field.type) for value, field in zip(values, type_.fields, strict=False))

    def _scalar(self, value: Any, type_: Scalar) -> Any:
        if isinstance(value, bytes | bytearray | str):
            value = self.text(value)
        match type_, value:
            case Scalar.DATETIME, datetime() | Instant():
                return value
            case Scalar.DATETIME, date():
                return datetime.combine(value, time())
            case Scalar.DATETIME, str():
                return datetime.fromisoformat(value)
            case Scalar.BOOLEAN, _ if self.convention is Convention.STREAMING:
                return str(value).lower() == "true"
            case Scalar.BOOLEAN, str() if value.lower() in ("true", "false"):
                return value.lower() == "true"
            case Scalar.BOOLEAN, Integral() | np.bool_() if int(value) in (0, 1):
                return bool(value)
            case Scalar.FLOAT | Scalar.DOUBLE, Real() | Decimal() | str():
                return float(value)
            case Scalar.BIGDECIMAL, Real() | Decimal() | str() if (exact := Decimal(str(value))).is_finite():
                return exact
            case Scalar.INT | Scalar.LONG | Scalar.BIGINTEGER, Real() | Decimal() | str():
                whole = int(value)  # type: ignore[arg-type]
                limit = _LIMITS.get(type_, math.inf)
                if -limit <= whole < limit and (whole == value or isinstance(value, str)):
                    return whole
        raise ValueError

    def text(self, value: Any) -> str:
        """What Pig would print for the value."""
        match value:
            case JavaBytes() | bytes() | bytearray():
                return bytes(value).decode(errors="replace")
            case str():
                return str(value)
            case None:
                return ""
            case bool() | np.bool_():
                return str(value).lower()
            case tuple():
                return f"({','.join(map(self.text, value))})"
            case Mapping():
                return f"[{','.join(f'{self.text(key)}#{self.text(each)}' for key, each in value.items())}]"
            case _ if isinstance(value, _BAGS):
                return f"{{{','.join(self.text(each if isinstance(each, tuple) else (each,)) for each in value)}}}"
            case _ if self.convention is Convention.STREAMING:
                return value.isoformat() if isinstance(value, datetime) else str(value)
            case Integral():
                return big_text(int(value))
            case Decimal():
                return big_text(value)
            case Real():
                return double_text(float(value))
            case datetime():
                return datetime_text(value)
        raise BadResult(f"it returned {brief(value)}, and Pig has no type for a {type(value).__name__}; convert it")


def _well_formed(text: str) -> str:
    """Joins surrogate pairs, and writes a lone surrogate as Java does."""
    if text.isascii():
        return text
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass").encode(errors="replace").decode()
