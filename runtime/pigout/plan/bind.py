"""Turns a batch's syntax tree into its logical plan, one statement at a time."""

from pigout.latin import syntax
from pigout.plan.definitions import Definitions
from pigout.plan.describe import describe
from pigout.plan.environment import Environment
from pigout.plan.files import lower_store
from pigout.plan.nodes import Dump, Node, Origin, Script
from pigout.plan.relations import Relations
from pigout.plan.settings import DEFAULT_PARALLEL, job_properties, script_properties, shown_setting
from pigout.source import SourceError


def bind(tree: syntax.Tree, environment: Environment) -> Script:
    """It goes on after an error, which it raises at the end, so that the environment hears of every LOAD at once."""
    definitions = Definitions(environment)
    relations = Relations(definitions)
    actions: list[Node | str] = []
    errors = []
    for number, statement in enumerate(tree):
        try:
            if isinstance(statement, syntax.ShowSetting):
                action: Node | str | None = shown_setting(statement.name, script_properties(tree[:number]))
            else:
                action = _action(statement, relations, definitions)
            actions += [action] if action else []
        except SourceError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    if definitions.shipment:
        from pigout.plan.printed_results import with_printed_results  # Most scripts register no Python.

        actions = with_printed_results(actions)
    properties = job_properties(script_properties(tree))
    parallel = int(properties.pop(DEFAULT_PARALLEL, 0))
    return Script(tuple(actions), properties, parallel if parallel > 0 else None, definitions.shipment)


def _action(statement: syntax.Statement, relations: Relations, definitions: Definitions) -> Node | str | None:
    match statement:
        case syntax.Assign() | syntax.Split() | syntax.Assert():
            relations.run(statement)
        case syntax.Define() | syntax.DefineCommand() | syntax.Register():
            definitions.add(statement)
        case syntax.Store(span, source):
            return lower_store(statement, relations.relation(source, None, Origin("STORE", span)), definitions)
        case syntax.Dump(span, source):
            relation = relations.relation(source, None, Origin("DUMP", span))
            relation = relation.as_text or relation
            origin = Origin(relation.node.origin.alias, span)
            return Node(Dump(), (relation.node.project([relation.row.whole], origin),), origin)
        case syntax.Describe(_, alias):
            relation = relations.named(alias)
            return describe(alias.text.replace("@", relation.alias or "@"), relation.schema)
    return None
