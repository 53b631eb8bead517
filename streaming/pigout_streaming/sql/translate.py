"""Translates one expression to SQL."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import assert_never

from pigout_streaming import builtins
from pigout_streaming.model import expressions as e
from pigout_streaming.model.traversal import children
from pigout_streaming.model.types import BIG_NUMBERS, OPEN_TUPLE, BagType, MapType, Scalar, TupleType, alike
from pigout_streaming.model.user_code import UserFolding
from pigout_streaming.sql import big_digits
from pigout_streaming.sql.arithmetic import arithmetic, is_widening, negated
from pigout_streaming.sql.bags import SortKey, bag_pairs, count_distinct, distinct_bag, sort_bag
from pigout_streaming.sql.big_arithmetic import big_arithmetic
from pigout_streaming.sql.casts import cast, cast_fields
from pigout_streaming.sql.comparisons import compare, is_native
from pigout_streaming.sql.demand import Demand, item_demand, merged
from pigout_streaming.sql.division import is_not_zero, quotient, remainder
from pigout_streaming.sql.folds import fold_list
from pigout_streaming.sql.literals import failure, literal_sql, null_literal, text_literal
from pigout_streaming.sql.read_nested import NestedText
from pigout_streaming.sql.render import render_bytes
from pigout_streaming.sql.scope import Scope
from pigout_streaming.sql.traits import Trait, Traits, is_cheap
from pigout_streaming.sql.tuples import get_field, make_tuple
from pigout_streaming.sql.types import sql_type
from pigout_streaming.user_code.calls import user_call_sql, user_fold_sql

# Longer SQL is given a name, which keeps nesting below DuckDB's limit on the depth of an expression.
_LONGEST = 2000


@dataclass(frozen=True)
class Translator:
    """Its SQL has exactly the expression's type, and needs no brackets as an operand."""

    scope: Scope
    traits: Traits
    item: str = ""
    """In the body of a bag operation, the SQL of its current tuple."""
    outer: Translator | None = None
    """In a body, the translator of the bag operation itself."""

    def sql(self, expression: e.Expr) -> str:
        """SQL to be used once."""
        if is_cheap(expression):
            return self._translate(expression)
        key = self._key(expression)
        if name := self.scope.find(key):
            return name
        if self.outer and not self.traits.of(expression):
            return self.outer.reference(expression)  # It is the same for every tuple of the bag.
        sql = self._translate(expression)
        return self.scope.bind(sql, key) if self.traits.is_repeated(expression) or len(sql) > _LONGEST else sql

    def reference(self, expression: e.Expr) -> str:
        """SQL that is cheap to repeat, and has one value however often it is."""
        sql = self.sql(expression)
        return sql if is_cheap(expression) else self.scope.bind(sql, self._key(expression))

    def _key(self, expression: e.Expr) -> Hashable:
        traits = self.traits.of(expression)
        return object() if Trait.VOLATILE in traits else (expression, self.item if Trait.READS_ITEM in traits else "")

    def _translate(self, expression: e.Expr) -> str:
        match expression:
            case e.Column(index):
                return f"c{index}"
            case e.Item():
                return self.item
            case e.Literal():
                return f"({literal_sql(expression)})"
            case e.Cast():
                return self._cast(expression)
            case e.Dumped(value):
                return f"({render_bytes(self.scope, self.reference(value), value.type, dumped=True)})"
            case e.Call(_, arguments, type_):
                call = builtins.call_sql(expression, [self.reference(each) for each in arguments], self.scope.python)
                return f"CAST({call} AS {sql_type(type_)})"
            case e.UserCall(_, arguments):
                return user_call_sql(expression, [self.reference(each) for each in arguments], self.scope.python)
            case e.Fail(message, type_):
                return failure(self.sql(message), type_)
            case e.Arithmetic():
                return self._arithmetic(expression)
            case e.Negate(value) if value.type in BIG_NUMBERS:
                return big_digits.negated(self.reference(value))
            case e.Negate(value):
                return negated(self.sql(value), value.type)
            case e.Compare(_, left, right):
                operand = self.sql if is_native(expression) else self.reference
                return compare(expression, operand(left), operand(right))
            case e.And(terms):
                return self._connect(terms, "AND", decisive="false")
            case e.Or(terms):
                return self._connect(terms, "OR", decisive="true")
            case e.Not(value):
                return f"(NOT {self.sql(value)})"
            case e.IsNull(value):
                return text.is_null() if (text := self._nested_text(value)) else f"({self.sql(value)} IS NULL)"
            case e.Conditional():
                return self._conditional(expression)
            case e.Coalesce(value, fallback):
                return f"coalesce({self.sql(value)}, {self._branch(fallback)})"
            case e.GetField(owner, index):
                return get_field(self._partial(owner, {index: None}), e.tuple_type(owner), index)
            case e.MakeTuple(values):
                return make_tuple(map(self.sql, values))
            case e.Splice(parts):
                return f"list_concat({', '.join(map(self._open_fields, parts)) or '[]::BLOB[]'})"
            case e.Tail(owner, start):
                return f"({self.sql(owner)})[{start + 1}:]"
            case e.Padded(owner, width):
                fields = self.reference(owner)
                return f"CASE WHEN len({fields}) < {width} THEN list_resize({fields}, {width}) ELSE {fields} END"
            case e.MakeBag(items, type_):
                return f"([{', '.join(map(self.sql, items))}]::{sql_type(type_)})"
            case e.MakeMap():
                return self._make_map(expression)
            case e.Lookup(owner, key):
                text = self._nested_text(owner)
                return text.lookup(key) if text else f"({self.sql(owner)})[{text_literal(key)}]"
            case e.BagFilter():
                return self._filter(expression, None)
            case e.BagMap(bag, item):
                return f"list_transform({self._partial(bag, item_demand(item))}, {self._body(item)})"
            case e.BagFlatMap(bag, items):
                filler = f"[{_tuple_of_nulls(expression.type.item)}]"
                body = self._body(items, lambda sql: f"coalesce({sql}, {filler})")
                return f"flatten(list_transform({self._partial(bag, item_demand(items))}, {body}))"
            case e.BagDistinct(bag):
                return distinct_bag(self.scope, self.reference(bag), expression.type.item)
            case e.BagSort():
                return self._sort(expression)
            case e.BagLimit(bag, count):
                return f"({self.sql(bag)})[:{count}]"
            case e.BagPrefix(bag, count):
                return f"({self.sql(bag)})[:{self.sql(count)}]"
            case e.BagPairs(left, right):
                return bag_pairs(self.scope, self.sql(left), self.reference(right))
            case e.Fold(folding, bag):
                item_type = e.bag_type(bag).item
                firsts = self.scope.each(self._partial(bag, {0: None}), lambda _, each: get_field(each, item_type, 0))
                if isinstance(folding, UserFolding):
                    return user_fold_sql(folding, firsts, expression.type, self.scope.python)
                return fold_list(self.scope, folding, firsts, expression.type)
            case e.Count(e.BagDistinct(bag)):
                return count_distinct(self.scope, self.sql(bag), e.bag_type(bag).item)
            case e.Count(bag):
                return f"len({self._partial(bag, {})})"
        assert_never(expression)

    def _branch(self, expression: e.Expr) -> str:
        return self.scope.branch(lambda inner: replace(self, scope=inner).sql(expression))

    def _body(self, body: e.Expr, finish: Callable[[str], str] = str) -> str:
        return self.scope.function(lambda inner, item: finish(Translator(inner, self.traits, item, self).sql(body)))

    def _arithmetic(self, expression: e.Arithmetic) -> str:
        operator, type_ = expression.operator, expression.type
        assert isinstance(type_, Scalar)
        is_big = type_ in BIG_NUMBERS
        is_guarded = operator in ("/", "%") and (is_big or not is_not_zero(expression.right))
        left, right = map(self.reference if is_big or is_guarded else self.sql, (expression.left, expression.right))
        if is_big:
            result = big_arithmetic(self.scope, operator, left, right, type_)
        else:
            result = arithmetic(operator, left, right, type_)
        if not is_guarded:
            return result
        if operator == "%":
            return remainder(left, right, result, type_)
        return quotient(self.scope.python, left, right, result, type_)

    def _cast(self, expression: e.Cast) -> str:
        value, source, target = expression.value, expression.value.type, expression.type
        if alike(source, target):
            return self.sql(value)
        if isinstance(value, e.Literal) and value.text is None:
            return f"({null_literal(target)})"
        operand = self.sql(value) if is_widening(source, target) else self.reference(value)
        return f"({cast(self.scope, operand, source, target)})"

    def _nested_text(self, expression: e.Expr) -> NestedText | None:
        """The text that a tuple, a bag or a map is cast from, unless the whole value is already at hand."""
        match expression:
            case e.Cast(value, TupleType() | BagType() | MapType() as type_) if value.type is Scalar.BYTEARRAY:
                if not self.scope.find(self._key(expression)):
                    return NestedText(self.scope, self.reference(value), type_)
        return None

    def _partial(self, expression: e.Expr, demand: Demand) -> str:
        """SQL for a value of which only `demand` is read."""
        if demand is not None:
            if text := self._nested_text(expression):
                return text.value(demand)
            if isinstance(expression, e.BagFilter) and not self.traits.is_repeated(expression):
                return self._filter(expression, demand)
        return self.sql(expression)

    def _filter(self, expression: e.BagFilter, demand: Demand) -> str:
        bag = self._partial(expression.bag, merged(demand, item_demand(expression.condition)))
        return f"list_filter({bag}, {self._body(expression.condition)})"

    def _sort(self, expression: e.BagSort) -> str:
        def keys(inner: Scope, item: str) -> list[SortKey]:
            body = Translator(inner, self.traits, item, self)
            pairs = zip(expression.keys, expression.descending, strict=True)
            return [(body.reference(key), key.type, descending) for key, descending in pairs]

        return sort_bag(self.scope, self.reference(expression.bag), keys)

    def _connect(self, terms: Sequence[e.Expr], word: str, decisive: str) -> str:
        """DuckDB computes every term, where Pig stops at the first that decides."""
        parts: list[str] = []
        for term in terms:
            if parts and self._may_fail(term):
                before = self.scope.bind(f"({f' {word} '.join(parts)})", object())
                parts = [f"CASE WHEN {before} = {decisive} THEN {before} ELSE {before} {word} {self._branch(term)} END"]
            else:
                parts.append(self.sql(term))
        return f"({f' {word} '.join(parts) or f'NOT {decisive}'})"

    def _may_fail(self, expression: e.Expr) -> bool:
        if Trait.FALLIBLE not in self.traits.of(expression) or self.scope.find(self._key(expression)):
            return False
        return not isinstance(expression, e.Predicate) or any(map(self._may_fail, children(expression)))

    def _conditional(self, expression: e.Conditional) -> str:
        """A chain of conditionals is one flat CASE, because DuckDB plans deeply nested lambdas very slowly."""
        chain = [expression]
        while isinstance(rest := chain[-1].otherwise, e.Conditional) and not self.traits.is_repeated(rest):
            chain.append(rest)
        tests = self._tests([link.condition for link in chain])
        arms = (
            f"WHEN {test} THEN {self._branch(link.then)} WHEN {test} IS NULL THEN NULL"
            for test, link in zip(tests, chain, strict=True)
        )
        return f"CASE {' '.join(arms)} ELSE {self._branch(rest)} END"

    def _tests(self, conditions: Sequence[e.Expr]) -> list[str]:
        """For each condition, SQL that is cheap to repeat and has its value if all before it are false."""
        first, *later = conditions
        test = self._translate(first) if self._is_quick(first) else self.reference(first)
        if all(map(self._is_quick, later)):
            return [test, *map(self._translate, later)]
        # The number of the first condition that is true, or 0 if a null one comes first. None after it is computed.
        numbers = (
            f"[NULL, {number}, 0][coalesce(({sql})::INTEGER, 2) + 1]"
            for number, sql in enumerate([test, *map(self._branch, later)], 1)
        )
        chosen = self.scope.bind(f"coalesce({', '.join(numbers)}, -1)", object())
        return [f"(nullif({chosen}, 0) = {number})" for number in range(1, len(conditions) + 1)]

    def _is_quick(self, condition: e.Expr) -> bool:
        """Whether it is one test of values that are at hand."""
        return isinstance(condition, e.Compare | e.IsNull) and all(
            is_cheap(operand) or self.scope.find(self._key(operand)) for operand in children(condition)
        )

    def _open_fields(self, part: e.Expr) -> str:
        type_ = e.tuple_type(part)
        if type_.fields is None:
            return f"coalesce({self.sql(part)}, {_tuple_of_nulls(type_)})"
        return cast_fields(self.scope, self.reference(part), type_, OPEN_TUPLE)

    def _make_map(self, expression: e.MakeMap) -> str:
        entries = list(zip(expression.keys, expression.values, strict=True))
        empty = f"(MAP {{}}::{sql_type(expression.type)})"
        constant_keys = {key.text for key in expression.keys if isinstance(key, e.Literal)} - {None}
        if not entries:
            return empty
        if len(constant_keys) == len(entries):
            return f"(MAP {{{', '.join(f'{self.sql(key)}: {self.sql(value)}' for key, value in entries)}}})"
        # DuckDB refuses a null key, and a key that comes twice in one map.
        pairs = ((self.reference(key), self.sql(value)) for key, value in entries)
        singles = (f"CASE WHEN {key} IS NULL THEN {empty} ELSE MAP {{{key}: {value}}} END" for key, value in pairs)
        return f"map_concat({empty}, {', '.join(singles)})"


def _tuple_of_nulls(type_: TupleType) -> str:
    if type_.fields is None:
        return "[NULL::BLOB]"
    return make_tuple(null_literal(field.type) for field in type_.fields)
