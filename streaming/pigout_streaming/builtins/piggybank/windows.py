"""Piggybank's Over: SQL's window functions over an ordered bag, which gives a bag of one value a tuple."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from decimal import MAX_PREC, Decimal, localcontext
from functools import partial, reduce
from itertools import accumulate, groupby
from typing import Any

from pigout_streaming.builtins.aggregates import big_mean
from pigout_streaming.builtins.contract import BadCall, Settings, Value
from pigout_streaming.builtins.function import Binder, Function, Invocation
from pigout_streaming.builtins.signatures import called, cast, misfit
from pigout_streaming.builtins.utf16 import to_units
from pigout_streaming.model.expressions import BagMap, Expr, GetField, Item, Literal, MakeTuple, bag_type, null
from pigout_streaming.model.types import BagType, Field, Scalar, TupleType, Type, alike

_INT, _LONG, _DOUBLE = Scalar.INT, Scalar.LONG, Scalar.DOUBLE
_UNBOUNDED = -1
_SUMMED_AS = {
    **dict.fromkeys(("int", "long"), _LONG),
    **dict.fromkeys(("float", "double", "bytearray"), _DOUBLE),
    "bigdecimal": Scalar.BIGDECIMAL,
}
_COMPARED_AS = _SUMMED_AS | {"int": _INT, "float": Scalar.FLOAT, "chararray": Scalar.CHARARRAY}
_FOLDED_AS = {
    **{f"{function}({name})": type_ for function in ("sum", "avg") for name, type_ in _SUMMED_AS.items()},
    **{f"{function}({name})": type_ for function in ("min", "max") for name, type_ in _COMPARED_AS.items()},
}
_RANKS = {"rank": _INT, "dense_rank": _INT, "percent_rank": _DOUBLE}
_RESULTS = {"count": _LONG, "row_number": _INT, "ntile": _INT, "cume_dist": _DOUBLE, **_RANKS}
_PICKS = ("first_value", "last_value", "lead", "lag")


def _bind(label: str | None, name: str, arguments: Sequence[Value]) -> Value:
    """The call takes the values, the function, the rows before and after, a count, and a default."""
    match arguments:
        case [Value(bag, BagType()), Value(Literal(str(written), Scalar.CHARARRAY)), *others]:
            function, item = written.lower(), Item(bag_type(bag).item)
        case _:
            raise misfit(name, arguments, "a bag, the name of a function in quotes, and perhaps a window")
    value: Expr = GetField(item, 0)
    is_shift = function in ("lead", "lag")
    numbers = [_constant(each) for each in (others[:3] if is_shift else others)]
    before, after, *more = [*numbers, *(_UNBOUNDED, 0)[len(numbers) :]]
    default = others[3].expr if is_shift and len(others) > 3 else None
    if function in _FOLDED_AS:
        value = cast(value, _FOLDED_AS[function])
    elif function in _RANKS:
        if not more or not all(0 <= each < (len(item.type.fields or ()) or math.inf) for each in more):
            raise BadCall(f"Over's {function} takes a window, and then the numbers of the fields that order the bag")
        value = cast(MakeTuple(tuple(GetField(item, each) for each in more)), Scalar.BYTEARRAY)
    elif function not in (*_RESULTS, *_PICKS):
        raise BadCall(f"Over has no function '{written}'; some are 'count', 'sum(int)', 'lag' and 'rank'")
    elif function == "ntile" and len(more) != 1:
        raise BadCall("Over's ntile takes a window, and then the number of buckets")
    elif default is not None and default != null(default.type) and not alike(default.type, value.type):
        value = cast(value, Scalar.BYTEARRAY)
    result: Type = _RESULTS.get(function, value.type)
    if function.startswith("avg") and result == _LONG:
        result = _DOUBLE
    settings = [Literal(function, Scalar.CHARARRAY), *(Literal(str(n), _INT) for n in (before, after, *more, 1)[:3])]
    fallback = null(value.type) if default is None else cast(default, value.type)
    bag_of = BagType(TupleType((Field(label, result),)))
    return called(name, [BagMap(bag, MakeTuple((value,))), *settings, fallback], bag_of)


def _constant(argument: Value) -> int:
    if not isinstance(argument.expr, Literal) or argument.type != _INT or argument.expr.text is None:
        raise BadCall("a window or field number of Over that is not a constant int is not supported")
    return int(argument.expr.text)


def _configure(settings: Settings) -> Binder:
    """The setting declares the result, as `name:type` or `type`. Its values have their own type, whatever it says."""
    declared = settings.values[0]
    if declared.lower() != "true":
        return partial(_bind, declared.partition(":")[0] if ":" in declared else "result")

    def bind(name: str, arguments: Sequence[Value]) -> Value:
        bag = arguments[0].type if arguments else None
        fields = bag.item.fields if isinstance(bag, BagType) else None
        return _bind(f"{fields[0].name}_over" if fields else None, name, arguments)

    return bind


def _over(bag: list[tuple[Any]] | None, function: str, before: int, after: int, count: int, default: Any) -> Any:
    if bag is None:
        return None
    values, size = [value for (value,) in bag], len(bag)
    starts = [0 if before == _UNBOUNDED else row - before for row in range(size)]
    ends = [size if after == _UNBOUNDED else min(row + after + 1, size) for row in range(size)]

    def at(row: int) -> Any:
        return values[row] if 0 <= row < size else default

    answers: Any
    match function:
        case "row_number":
            answers = range(1, size + 1)
        case "cume_dist":
            answers = ((row + 1) / size for row in range(size))
        case "ntile":
            answers = (row + 1 if count >= size else row * count // size + 1 for row in range(size))
        case "lead" | "lag":
            answers = (at(row + (count if function == "lead" else -count)) for row in range(size))
        case "first_value":
            answers = map(at, starts)
        case "last_value":
            answers = (at(end - 1) for end in ends)
        case _ if function in _RANKS:
            answers = _ranks(function, values)
        case _:
            with localcontext(prec=MAX_PREC):
                answers = _aggregated(function.partition("(")[0], values, starts, ends)
    return [(answer,) for answer in answers]


def _ranks(function: str, keys: Sequence[bytes]) -> Iterator[float]:
    before = 0
    for dense, (_, peers) in enumerate(groupby(keys), 1):
        share = before / (len(keys) - 1) if len(keys) > 1 else math.nan
        count = len(list(peers))
        yield from [{"rank": before + 1, "dense_rank": dense}.get(function, share)] * count
        before += count


def _aggregated(function: str, values: Sequence[Any], starts: Sequence[int], ends: Sequence[int]) -> list[Any]:
    def folded(terms: Sequence[Any], combine: Callable[[Any, Any], Any]) -> list[Any]:
        def step(total: Any, term: Any) -> Any:
            return term if total is None else total if term is None else combine(total, term)

        running = list(accumulate([None, *terms], step))
        frames = zip(starts, (max(end, 0) for end in ends), strict=True)
        return [running[end] if start <= 0 else reduce(step, terms[start:end], None) for start, end in frames]

    if function in ("min", "max"):
        return folded(values, partial(min if function == "min" else max, key=_order))
    counts = [each or 0 for each in folded([int(each is not None) for each in values], operator.add)]
    if function == "count":
        return counts
    sums = [_wrapped(each) for each in folded(values, operator.add)]
    return sums if function == "sum" else list(map(_mean, sums, counts))


def _order(value: Any) -> Any:
    return to_units(value) if isinstance(value, str) else value


def _wrapped(total: Any) -> Any:
    return (total + 2**63) % 2**64 - 2**63 if isinstance(total, int) else total


def _mean(total: Any, count: int) -> Any:
    if total is None:
        return None
    return big_mean(total, count) if isinstance(total, Decimal) else float(total) / count


def _over_sql(invocation: Invocation) -> str:
    typed = zip(invocation.arguments, (each.type for each in invocation.call.arguments), strict=True)
    return invocation.python.call(_over, list(typed), invocation.call.type)


FUNCTIONS = {"Over": Function(partial(_bind, None), _over_sql, _configure)}
