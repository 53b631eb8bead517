"""COR and COV of each pair of bags. They expand into sums, which combine as those of SUM do."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations

from pigout_streaming.builtins.contract import BadCall, Value
from pigout_streaming.builtins.function import Function, Writer, in_sql
from pigout_streaming.builtins.signatures import ALL_NUMBERS, cast, misfit
from pigout_streaming.model.expressions import (
    And,
    Arithmetic,
    BagFilter,
    BagMap,
    Call,
    Coalesce,
    Compare,
    Conditional,
    Count,
    Expr,
    Fold,
    Folding,
    GetField,
    IsNull,
    Item,
    Literal,
    MakeBag,
    MakeTuple,
    Splice,
    bag_type,
    null,
)
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Scalar, field_type, tuple_of

_DOUBLE = Scalar.DOUBLE
_PAIRS = "first fields in pairs"
_RESULT = BagType(OPEN_TUPLE)
# The arguments are the count and the sums of x, y, xy, xx and yy.
_CROSS, _SPREAD = "({0} * {3} - {1} * {2})", "(({0} * {4} - {1} * {1}) * ({0} * {5} - {2} * {2}))"
_FORMULAS = {
    "COV": f"{_CROSS} / ({{0}} * {{0}})",
    "COR": f"CASE WHEN {_SPREAD} >= 0 AND NOT isnan({_SPREAD}) THEN {_CROSS} / sqrt({_SPREAD}) ELSE 'nan'::DOUBLE END",
}


def _bind(statistic: str, labels: Sequence[str], name: str, arguments: Sequence[Value]) -> Value:
    accepted = (*ALL_NUMBERS, Scalar.BYTEARRAY)
    if not arguments or not all(
        isinstance(each.type, BagType) and field_type(each.type.item, 0) in accepted for each in arguments
    ):
        raise misfit(name, arguments, "bags of numbers")
    if labels and len(labels) < len(arguments):
        raise BadCall(f"{name} has {len(labels)} names in DEFINE, for {len(arguments)} bags")
    items, are_whole = [], []
    for (first, one), (second, other) in combinations(enumerate(arguments), 2):
        bag, x, y = _paired(one.expr, other.expr)
        terms = [x, y, *(Arithmetic("*", *pair) for pair in ((x, y), (x, x), (y, y)))]
        sums = [Coalesce(Fold(Folding.SUM, BagMap(bag, MakeTuple((each,)))), Literal("0", _DOUBLE)) for each in terms]
        result = Call(statistic, (cast(Count(bag), _DOUBLE), *sums), _DOUBLE)
        names = (Literal(labels[each] if labels else f"var{each}", Scalar.CHARARRAY) for each in (first, second))
        items.append(Splice((MakeTuple((*names, result)),)))
        are_whole.append(Compare("==", Count(BagFilter(bag, IsNull(terms[2]))), Literal("0", Scalar.LONG)))
    return Value(Conditional(And(tuple(are_whole)), MakeBag(tuple(items), _RESULT), null(_RESULT)), _RESULT)


def _paired(one: Expr, other: Expr) -> tuple[Expr, Expr, Expr]:
    """A bag, and the two numbers in each of its tuples."""
    match one, other:
        case BagMap(bag, MakeTuple([x, *_])), BagMap(same, MakeTuple([y, *_])) if bag == same:
            return bag, cast(x, _DOUBLE), cast(y, _DOUBLE)
    numbers = (
        BagMap(each, MakeTuple((cast(GetField(Item(bag_type(each).item), 0), _DOUBLE),))) for each in (one, other)
    )
    pair = Item(tuple_of(_DOUBLE, _DOUBLE))
    return Call(_PAIRS, tuple(numbers), BagType(pair.type)), GetField(pair, 0), GetField(pair, 1)


def _function(statistic: str) -> Function:
    bind = partial(_bind, statistic)
    return Function(partial(bind, ()), in_sql(_FORMULAS[statistic]), lambda given: partial(bind, given.values))


FUNCTIONS = {name: _function(name) for name in _FORMULAS}
WRITERS: dict[str, Writer] = {
    _PAIRS: in_sql("list_transform({0}, lambda one, place: struct_pack(f0 := one.f0, f1 := ({1})[place].f0))")
}
