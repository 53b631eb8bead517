"""Lowers CUBE: each row is repeated once for each total that it counts in, and the copies are grouped."""

from collections.abc import Sequence

from pigout.latin import syntax
from pigout.plan.describe import type_phrase
from pigout.plan.failures import required
from pigout.plan.nodes import Node, Origin
from pigout.plan.printing import Printed
from pigout.plan.rows import Relation, Row, tuple_value
from pigout.source import SourceError, Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import (
    BagMap,
    Cast,
    Coalesce,
    Compare,
    Conditional,
    Expr,
    GetField,
    IsNull,
    Item,
    Literal,
    MakeBag,
    MakeTuple,
    Not,
    bag_type,
    columns,
    null,
    tuple_type,
)
from pigout_streaming.model.operators import Group, Unnest
from pigout_streaming.model.types import BagType, Field, Scalar, TupleType, tuple_of

_TEXTS = (Scalar.CHARARRAY, Scalar.BYTEARRAY)
_MOST_HIERARCHIES = 24


def lower_cube(cube: syntax.Cube, relation: Relation, origin: Origin) -> tuple[Node, TupleType, Printed | None]:
    hierarchies = _hierarchies(cube, relation.row)
    node = relation.node.project([*columns(relation.node.types), *(_depths(len(each)) for each in hierarchies)], origin)
    width = len(relation.node.types)
    for column in range(width, len(node.types)):
        node = Node(Unnest(column), (node,), origin)
    alone = sum(map(len, hierarchies)) == 1
    dimensions: list[Value] = []
    marks: dict[int, Expr] = {}
    for depth, hierarchy in zip(columns(node.types)[width:], hierarchies, strict=True):
        for level, value in enumerate(hierarchy):
            is_kept = Compare(">", GetField(depth, 0), Literal(str(level), Scalar.INT))
            known = _known(value, alone, cube.span)
            if value.type not in _TEXTS and not alone:
                marks[len(dimensions)] = is_kept  # It keeps the rows that have no value apart from the total.
            dimensions.append(Value(Conditional(is_kept, known, null(known.type)), value.type, value.name))
    used = {value.expr for hierarchy in hierarchies for value in hierarchy}
    fields = relation.row.expand(syntax.Range(cube.span, None, None))
    # Of a relation with no schema, Pig keeps only the dimensions.
    item = tuple_value([*dimensions, *(each for each in fields if isinstance(each, Value) and each.expr not in used)])
    assert isinstance(item.type, TupleType)
    key = dimensions[0] if alone else tuple_value(dimensions)
    schema = TupleType((Field("group", key.type), Field("cube", BagType(item.type))))
    marked = MakeTuple((*(each.expr for each in dimensions), *marks.values())) if marks else key.expr
    node = Node(Group((marked,), (item.expr,)), (node,), origin, cube.parallel)
    if not marks:
        return node, schema, None
    group, bag = columns(node.types)
    plain: list[Expr] = [MakeTuple(tuple(GetField(group, index) for index in range(len(dimensions)))), bag]
    return node.project(plain), schema, _with_unknowns(node.project([*plain, group]), list(marks))


def _hierarchies(cube: syntax.Cube, row: Row) -> list[list[Value]]:
    """CUBE(a, b) is ROLLUP(a), ROLLUP(b)."""
    hierarchies: list[list[Value]] = []
    seen: set[Expr] = set()
    for clause in cube.dimensions:
        values = []
        for item in clause.items:
            for value in _dimensions(item, row):
                if value.expr in seen:
                    raise SourceError("this is a dimension already; name each field once", item.span)
                seen.add(value.expr)
                values.append(value)
        if not values:
            raise SourceError(f"{clause.kind.upper()} needs at least one field", clause.span)
        hierarchies += [values] if clause.kind == "rollup" else [[value] for value in values]
    if len(hierarchies) > _MOST_HIERARCHIES:
        message = f"this would make at least {1 << len(hierarchies):,} copies of each row"
        raise SourceError(f"{message}; use fewer dimensions, or ROLLUP", cube.span)
    return hierarchies


def _dimensions(item: syntax.Item, row: Row) -> list[Value]:
    if not isinstance(item, syntax.Name | syntax.Position | syntax.Range):
        raise SourceError("a dimension must be a field; compute this in a FOREACH first", item.span)
    values = []
    for value in row.expand(item) if isinstance(item, syntax.Range) else [row.field(item)]:
        if not isinstance(value, Value):
            raise SourceError(f"{row.label} has no schema, so list the dimensions by position", item.span)
        if isinstance(value.type, BagType):
            raise SourceError("a bag cannot be a dimension; FLATTEN it first", item.span)
        values.append(value)
    return values


def _depths(levels: int) -> Expr:
    """How many of a hierarchy's dimensions each copy of a row keeps."""
    depths = (MakeTuple((Literal(str(depth), Scalar.INT),)) for depth in range(levels, -1, -1))
    return MakeBag(tuple(depths), BagType(tuple_of(Scalar.INT)))


def _known(dimension: Value, alone: bool, span: Span) -> Expr:
    """Null stands for a total, so Pig puts the text `unknown` for a null; a lone key of another type then fails."""
    if dimension.type in _TEXTS:
        return Coalesce(dimension.expr, Literal("unknown", dimension.type))
    if not alone:
        return dimension.expr
    problem = f"the dimension is {type_phrase(dimension.type)} and has a null; cast it to chararray, or FILTER it first"
    return required(Not(IsNull(dimension.expr)), dimension.expr, problem, span)


def _with_unknowns(node: Node, marked: Sequence[int]) -> Printed:
    """The node's columns are the key, the bag, and the key with a mark after it for each of the `marked` dimensions."""
    key, bag, marks = columns(node.types)
    dimensions: list[Expr] = [GetField(key, index) for index in range(len(tuple_type(key).fields or ()))]
    for mark, index in enumerate(marked, len(dimensions)):
        text = Coalesce(Cast(dimensions[index], Scalar.BYTEARRAY), Literal("unknown", Scalar.BYTEARRAY))
        dimensions[index] = Conditional(GetField(marks, mark), text, null(Scalar.BYTEARRAY))
    item = Item(bag_type(bag).item)
    others = (GetField(item, index) for index in range(len(dimensions), len(item.type.fields or ())))
    return Printed(node, MakeTuple((MakeTuple(tuple(dimensions)), BagMap(bag, MakeTuple((*dimensions, *others))))))
