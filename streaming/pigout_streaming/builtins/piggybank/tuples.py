"""Piggybank's functions that pick a bag's tuples, or join them end to end."""

from collections.abc import Sequence
from functools import partial

from pigout_streaming.builtins import bags, constructors, correlations
from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.builtins.function import Binder, Function, Invocation, in_sql
from pigout_streaming.builtins.piggybank.synonyms import synonym
from pigout_streaming.builtins.signatures import called, misfit
from pigout_streaming.model.expressions import BagFilter, BagSort, GetField, IsNull, Item, Not, bag_type
from pigout_streaming.model.types import OPEN_TUPLE, BagType, TupleType

_WORDS_FOR_LEAST = ("min", "desc", "-", "small", "least")


def _extremal(place: int, largest: bool, name: str, arguments: Sequence[Value]) -> Value:
    match arguments:
        case [Value(bag, BagType(item), label)]:
            if item.fields is not None and place > len(item.fields):
                raise BadCall(f"the bag has no field {place} to compare; the first is 1")
            key = GetField(Item(bag_type(bag).item), place - 1)
            ordered = BagSort(BagFilter(bag, Not(IsNull(key))), (key,), (largest,))
            return Value(called(name, [ordered], item).expr, item, label)
    raise misfit(name, arguments, "one bag")


def _configure_extremal(settings: Settings) -> Binder:
    place, order, *_ = (*settings.values, "max")
    if not (place.isascii() and place.isdecimal()) or int(place) < 1:
        raise BadCall(f"ExtremalTupleByNthField counts fields from 1, and cannot take '{place}'")
    return partial(_extremal, int(place), not order.strip().lower().startswith(_WORDS_FOR_LEAST))


def _stitch(name: str, arguments: Sequence[Value]) -> Value:
    items = [each.type.item for each in arguments if isinstance(each.type, BagType)]
    if not items or len(items) < len(arguments):
        raise misfit(name, arguments, "one or more bags")
    given, item = [each.expr for each in arguments], OPEN_TUPLE
    if OPEN_TUPLE in items:
        given = [bags.open_bag(each) for each in given]
    else:
        item = TupleType(tuple(field for each in items for field in each.fields or ()))
    return Value(called(name, given, BagType(item)).expr, BagType(item), "stitched")


def _stitch_sql(invocation: Invocation) -> str:
    zipped = f"list_zip({', '.join(invocation.arguments)})[:len({invocation.arguments[0]})]"
    widths = [len(bag_type(each).item.fields or ()) for each in invocation.call.arguments]
    if any(widths):
        fields = (f"level[{place}].f{index}" for place, width in enumerate(widths, 1) for index in range(width))
        item = f"struct_pack({', '.join(f'f{index} := {field}' for index, field in enumerate(fields))})"
    else:
        item = f"list_concat({', '.join(f'level[{place + 1}]' for place in range(len(widths)))})"
    return f"list_transform({zipped}, lambda level: {item})"


_first_tuple = in_sql("({0})[1]")

FUNCTIONS = {
    "ExtremalTupleByNthField": Function(partial(_extremal, 1, True), _first_tuple, _configure_extremal),
    "MaxTupleBy1stField": Function(partial(_extremal, 1, True), _first_tuple),
    "Stitch": Function(_stitch, _stitch_sql),
    "stats.COR": correlations.FUNCTIONS["COR"],
    "stats.COV": correlations.FUNCTIONS["COV"],
    "util.ToBag": synonym(constructors.FUNCTIONS, "TOBAG"),
    "util.ToTuple": synonym(constructors.FUNCTIONS, "TOTUPLE"),
    "util.Top": synonym(bags.FUNCTIONS, "TOP"),
}
