"""Applies the rules in order. Nodes check their own types, so no rule can build an ill-typed plan."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from pigout.errors import UsageError, suggestion
from pigout.plan.nodes import Node, readers
from pigout.rules.aggregate_before_repeats import aggregate_before_repeats
from pigout.rules.aggregate_groups import aggregate_groups
from pigout.rules.filter_early import filter_early
from pigout.rules.limit_sorts import limit_sorts
from pigout.rules.merge_projections import merge_projections
from pigout.rules.merge_unions import merge_unions
from pigout.rules.prune_columns import prune_columns
from pigout.rules.prune_nested_values import prune_nested_values
from pigout.rules.push_through_unions import push_through_unions
from pigout.rules.reduce_at_sources import reduce_at_sources

Plan: TypeAlias = tuple[Node, ...]
"""A plan's Store and Dump nodes."""
NodeRule: TypeAlias = Callable[[Node, Collection[Node]], Node | None]
"""Given a node, and the nodes that have several readers, gives a replacement or None."""


@dataclass(frozen=True)
class Rule:
    name: str
    apply: Callable[[Plan], Plan]


def _everywhere(rule: NodeRule) -> Rule:
    def apply(plan: Plan) -> Plan:
        new: dict[Node, Node] = {}
        shared: set[Node] = set()
        for node, its_readers in readers(plan).items():
            inputs = tuple(new[each] for each in node.inputs)
            current = node if inputs == node.inputs else replace(node, inputs=inputs)
            new[node] = rule(current, shared) or current
            if len(its_readers) > 1:
                shared.add(new[node])
        return tuple(new[output] for output in plan)

    return Rule(rule.__name__, apply)


_MERGE = _everywhere(merge_projections)
_SPREAD = (_everywhere(merge_unions), _everywhere(push_through_unions), _MERGE)
_REPEATED_PHASES = (
    (_everywhere(filter_early),),
    (_MERGE, _everywhere(limit_sorts), _everywhere(aggregate_groups), _everywhere(aggregate_before_repeats)),
    _SPREAD,
)
_SINGLE_PASSES = (
    Rule("prune_nested_values", prune_nested_values),
    Rule("prune_columns", prune_columns),
    *_SPREAD,
    _everywhere(reduce_at_sources),
)
RULE_NAMES = tuple(dict.fromkeys(rule.name for rules in (*_REPEATED_PHASES, _SINGLE_PASSES) for rule in rules))


def rewrites(plan: Plan, off: Collection[str] = ()) -> Iterator[tuple[str, Plan]]:
    """Each rule that changed the plan, with the plan after it. `off` holds rules' names, or `all`."""
    for name in off:
        if name not in (*RULE_NAMES, "all"):
            raise UsageError(f"there is no rule `{name}`{suggestion(name, (*RULE_NAMES, 'all'), 'rules')}")
    for rules in (*_REPEATED_PHASES, _SINGLE_PASSES):
        before = None
        while plan != before:
            before = plan
            for rule in rules:
                if rule.name not in off and "all" not in off and (changed := rule.apply(plan)) != plan:
                    yield rule.name, (plan := changed)
            if rules is _SINGLE_PASSES:
                break
