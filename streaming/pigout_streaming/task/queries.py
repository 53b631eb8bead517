"""Each operator as a SELECT. A relation's columns are always named c0, c1 and so on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import assert_never

from pigout_streaming.model.expressions import Expr, Fail, Literal, columns, null
from pigout_streaming.model.keys import key_parts, null_key_owner
from pigout_streaming.model.operators import (
    Aggregate,
    Filter,
    Group,
    Join,
    Limit,
    Operator,
    Project,
    RankPiece,
    RankWhole,
    Sort,
    Stream,
    Union,
    Unnest,
)
from pigout_streaming.model.traversal import descendants
from pigout_streaming.model.types import OPEN_TUPLE, Scalar, Type, holds
from pigout_streaming.sql.arithmetic import REALS
from pigout_streaming.sql.compiler import Compiler
from pigout_streaming.sql.keys import key_terms, value_terms
from pigout_streaming.sql.types import sql_type

PIECE = "piece"
"""The variable that has the number, below `PIECES`, of the rows that a task has in hand."""
PIECES = 1 << 48


@dataclass(frozen=True)
class Table:
    name: str
    types: tuple[Type, ...]


def column_names(count: int) -> list[str]:
    return [f"c{index}" for index in range(count)]


def terms_of(types: Sequence[Type], first: int = 0, table: str = "") -> list[str]:
    """What to compare for the key held in the columns from `first` on."""
    return [term for index, type_ in enumerate(types, first) for term in key_terms(f"{table}c{index}", type_)]


def ordering(types: Sequence[Type], descending: Sequence[bool], first: int = 0) -> list[tuple[str, str]]:
    """The terms to sort by, each with its direction."""
    # Hadoop compares a lone key's bytes, but Pig decodes a key of several parts, so its text sorts as UTF-16.
    terms = key_terms if len(types) == 1 else value_terms
    return [
        (term, "DESC NULLS LAST" if down else "ASC NULLS FIRST")
        for index, (type_, down) in enumerate(zip(types, descending, strict=True), first)
        for term in terms(f"c{index}", type_)
    ]


def no_rows(types: Sequence[Type]) -> str:
    return f"SELECT {_named([f'NULL::{sql_type(type_)}' for type_ in types])} WHERE false"


def query(operator: Operator, inputs: Sequence[Table], compiler: Compiler) -> str:
    source = inputs[0]
    names = column_names(len(source.types))
    everything = ", ".join(names)
    match operator:
        case Project(values):
            return compiler.select(values, source.name)
        case Filter(condition):
            # DuckDB would otherwise apply later filters first, and spare their rows the check.
            fence = " OFFSET 0" if any(isinstance(each, Fail) for each in descendants(condition)) else ""
            return f"SELECT {everything} FROM {_extended(source, [condition], compiler)} WHERE c{len(names)}{fence}"
        case Unnest(column):
            bag = f"coalesce(c{column}, [NULL]::{sql_type(source.types[column])})"
            return f"SELECT * REPLACE (unnest({bag}) AS c{column}) FROM {source.name}"
        case Union():
            return " UNION ALL ".join(f"SELECT * FROM {each.name}" for each in inputs)
        case Join(left_keys=()):
            return _product(operator, inputs[0], inputs[1])
        case Join():
            return _join(operator, inputs[0], inputs[1], compiler)
        case Group():
            return _group(operator, inputs, compiler)
        case Aggregate(key_count, foldings):
            terms = terms_of(source.types[:key_count])
            keys = [_group_key(names[at], source.types[at], terms) for at in range(key_count)]
            folds = map(compiler.fold, foldings, names[key_count:], source.types[key_count:])
            return f"SELECT {_named([*keys, *folds])} FROM {source.name} AS s GROUP BY {', '.join(terms)}"
        case Sort(keys_, descending, limit):
            order = ", ".join(map(" ".join, ordering([key.type for key in keys_], descending, len(names))))
            tail = "" if limit is None else f" LIMIT {limit}"
            return f"SELECT {everything} FROM {_extended(source, keys_, compiler)} ORDER BY {order}{tail}"
        case Limit(count):
            return f"SELECT * FROM {source.name} LIMIT {count}"
        case RankPiece():
            return _rank_piece(operator, source, compiler)
        case RankWhole():
            return _rank_whole(source, inputs[1])
        case Stream():
            raise AssertionError("a command's rows are provided, not computed")
    assert_never(operator)


def _named(values: Sequence[str]) -> str:
    return ", ".join(f"{value} AS c{index}" for index, value in enumerate(values))


def _extended(source: Table, values: Sequence[Expr], compiler: Compiler) -> str:
    return f"({compiler.select([*columns(source.types), *values], source.name)})"


def _group_key(name: str, type_: Type, terms: Sequence[str]) -> str:
    if name in terms:
        return name
    # DuckDB's `first` keeps a nested value as a sort key, in which -0.0 becomes 0.0.
    return f"list({name})[1]" if holds(type_, REALS) else f"first({name})"


def _has_null(open_tuple: str) -> str:
    """`key_parts` cannot list the fields of such a key."""
    return f"(list_count({open_tuple}) < len({open_tuple}))"


def _product(join: Join, left: Table, right: Table) -> str:
    """DuckDB holds one side and streams the other past it, so beside a single row the order of the rest is kept."""
    values = [
        f"{alias}.{name}" for alias, table in (("l", left), ("r", right)) for name in column_names(len(table.types))
    ]
    other = f"(SELECT r.* FROM (SELECT 1) LEFT JOIN {right.name} AS r ON true)" if join.is_scalar else right.name
    return f"SELECT {_named(values)} FROM {left.name} AS l CROSS JOIN {other} AS r"


def _join(join: Join, left: Table, right: Table, compiler: Compiler) -> str:
    sides, terms, values = [], [], []
    for alias, table, keys in (("l", left, join.left_keys), ("r", right, join.right_keys)):
        parts = [part for key in keys for part in key_parts(key)]
        sides.append(f"{_extended(table, parts, compiler)} AS {alias}")
        terms.append(terms_of([part.type for part in parts], len(table.types), f"{alias}."))
        values += [f"{alias}.{name}" for name in column_names(len(table.types))]
    condition = " AND ".join(f"({one}) = ({other})" for one, other in zip(*terms, strict=True))
    if [key.type for key in join.left_keys] == [OPEN_TUPLE]:
        condition += f" AND NOT {_has_null(f'l.c{len(left.types)}')}"
    order = ""
    if join.hint == "replicated":  # Pig streams the left side, so a sorted one stays sorted.
        sides[0], order = f"(SELECT *, row_number() OVER () AS place FROM {sides[0]}) AS l", " ORDER BY l.place"
    return f"SELECT {_named(values)} FROM {sides[0]} {join.keep.upper()} JOIN {sides[1]} ON {condition}{order}"


def _rank_piece(rank: RankPiece, source: Table, compiler: Compiler) -> str:
    names = column_names(len(source.types))
    piece = f"{rank.source * PIECES}::BIGINT + getvariable('{PIECE}')"
    if not rank.keys:
        return f"SELECT {_named([piece, 'row_number() OVER ()', *names])} FROM {source.name}"
    order = ", ".join(map(" ".join, ordering([key.type for key in rank.keys], rank.descending, len(names))))
    place = f"{'dense_rank' if rank.dense else 'rank'}() OVER (ORDER BY {order})"
    ranked = f"SELECT *, {place} AS place FROM {_extended(source, rank.keys, compiler)}"
    return f"SELECT {_named([piece, 'place', *names])} FROM ({ranked}) ORDER BY place"


def _rank_whole(rows: Table, sizes: Table) -> str:
    """A look-up among the few pieces at hand keeps the rows in order, which a join need not."""
    before = f"SELECT c0, (sum(c1) OVER (ORDER BY c0) - c1)::BIGINT AS ranks FROM {sizes.name}"
    at_hand = f"SELECT map(list(c0), list(ranks)) AS ranks FROM ({before}) WHERE c0 IN (SELECT c0 FROM {rows.name})"
    values = ["r.ranks[l.c0] + l.c1", *(f"l.{name}" for name in column_names(len(rows.types))[2:])]
    return f"SELECT {_named(values)} FROM {rows.name} AS l CROSS JOIN ({at_hand}) AS r"


def _group(group: Group, inputs: Sequence[Table], compiler: Compiler) -> str:
    """Stacks the inputs as rows of (key, owner of a null key, input, a tuple in that input's column)."""
    stacked = []
    for index, (table, key) in enumerate(zip(inputs, group.keys, strict=True)):
        number = Literal(str(index), Scalar.INT)
        owner = null_key_owner(key, index) if inputs[1:] else number
        items = [item if at == index else null(item.type) for at, item in enumerate(group.items)]
        stacked.append(f"({compiler.select([key, owner, number, *items], table.name)})")
    terms = terms_of([group.keys[0].type])
    bags = [
        f"coalesce(list(c{3 + index}) FILTER (c2 = {index}), []::{sql_type(item.type)}[])"
        for index, item in enumerate(group.items)
    ]
    selected = _named([_group_key("c0", group.keys[0].type, terms), *bags])
    if inputs[1:] and group.keys[0].type == OPEN_TUPLE:
        terms = [*terms, f"CASE WHEN {_has_null('c0')} THEN c2 END"]
    return f"SELECT {selected} FROM ({' UNION ALL '.join(stacked)}) GROUP BY {', '.join(terms)}, c1"
