"""Values that each carry their own type, as BinStorage and Avro's unions hold them.

Python's class says the Pig type: a `tuple` is a tuple, a `list` a bag, a `dict` a map, and a bare `int` an int.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from types import NoneType
from typing import Any

import numpy as np
import pyarrow as pa

from pigout_streaming.formats.binary.arrays import offsets_of, tuples_of
from pigout_streaming.formats.binary.casts import Warn, cast
from pigout_streaming.formats.binary.damage import Unreadable
from pigout_streaming.model.types import OPEN_TUPLE, BagType, MapType, Scalar, TupleType, Type
from pigout_streaming.values import Instant, arrow_type, arrow_values


class Long(int):
    __slots__ = ()


class BigInteger(int):
    __slots__ = ()


class Float(float):
    __slots__ = ()


TYPES: dict[type, Type] = {
    bool: Scalar.BOOLEAN,
    int: Scalar.INT,
    Long: Scalar.LONG,
    Float: Scalar.FLOAT,
    float: Scalar.DOUBLE,
    BigInteger: Scalar.BIGINTEGER,
    Decimal: Scalar.BIGDECIMAL,
    Instant: Scalar.DATETIME,
    str: Scalar.CHARARRAY,
    bytes: Scalar.BYTEARRAY,
    tuple: OPEN_TUPLE,
    list: BagType(OPEN_TUPLE),
    dict: MapType(Scalar.BYTEARRAY),
}


@dataclass(frozen=True)
class Gatherer:
    """Gathers such values into an array of one type."""

    warn: Warn
    casts: bool = True
    """If not, a value that the type cannot hold as it is raises Unreadable."""
    time_zone: str = "UTC"

    def array(self, values: Sequence[Any], type_: Type) -> pa.Array:
        classes = set(map(type, values)) - {NoneType}
        if not classes:
            return pa.nulls(len(values), arrow_type(type_))
        if len(classes) == 1:
            return self._uniform(values, classes.pop(), type_)
        places: dict[type, list[int]] = {}
        for index, value in enumerate(values):
            places.setdefault(type(value), []).append(index)
        arrays = [self.array([values[index] for index in each], type_) for each in places.values()]
        return pa.concat_arrays(arrays).take(np.argsort(np.concatenate(list(places.values()))))

    def fields(self, tuples: Sequence[Any], types: dict[int, Type], width: int | None) -> list[pa.Array]:
        """The fields at some positions of tuples that should have `width` of them."""
        if not self.casts and width is not None and (widest := max(len(each or ()) for each in tuples)) > width:
            raise _unlike_the_first(f"a tuple or record of {widest} fields where its first records have {width}")
        return [
            self.array([each[index] if each and index < len(each) else None for each in tuples], type_)
            for index, type_ in types.items()
        ]

    def converted(self, array: pa.Array, own: Type, type_: Type) -> pa.Array:
        if not self.casts and type_ not in (own, Scalar.BYTEARRAY) and array.null_count < len(array):
            raise _unlike_the_first("a field of another type than in its first records")
        return cast(array, own, type_, self.warn, self.time_zone)

    def _uniform(self, values: Sequence[Any], class_: type, type_: Type) -> pa.Array:
        own = TYPES[class_]
        if not isinstance(own, Scalar) and type(own) is type(type_):
            return self._nested(values, type_)
        array = arrow_values(values, own) if isinstance(own, Scalar) else self._nested(values, own)
        return self.converted(array, own, type_)

    def _nested(self, values: Sequence[Any], type_: Type) -> pa.Array:
        nulls = pa.array([value is None for value in values])
        if isinstance(type_, TupleType) and type_.fields:
            types = {index: field.type for index, field in enumerate(type_.fields)}
            return tuples_of(self.fields(values, types, len(types)), nulls)
        offsets = offsets_of([len(value or ()) for value in values])
        members = list(chain.from_iterable(filter(None, values)))
        if isinstance(type_, MapType):
            items = self.array([item for value in values if value for item in value.values()], type_.value)
            return pa.MapArray.from_arrays(offsets, pa.array(members, pa.string()), items, mask=nulls)
        item_type = type_.item if isinstance(type_, BagType) else Scalar.BYTEARRAY
        return pa.ListArray.from_arrays(offsets, self.array(members, item_type), mask=nulls)


def _unlike_the_first(what: str) -> Unreadable:
    return Unreadable(f"has {what}; say with AS which fields and types to read")
