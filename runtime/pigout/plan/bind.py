"""Turns a script's syntax tree into its logical plan, one statement at a time."""

from pigout.latin import syntax
from pigout.plan.definitions import Definitions
from pigout.plan.describe import describe
from pigout.plan.environment import Environment
from pigout.plan.files import lower_store
from pigout.plan.nodes import Dump, Node, Origin, Script
from pigout.plan.relations import Relations
from pigout.plan.settings import DEFAULT_PARALLEL, job_properties
from pigout.source import SourceError


def bind(tree: syntax.Tree, environment: Environment) -> Script:
    definitions = Definitions(environment)
    relations = Relations(definitions)
    actions: list[Node | str] = []
    for statement in tree:
        match statement:
            case syntax.Assign() | syntax.Split() | syntax.Assert():
                relations.run(statement)
            case syntax.Define() | syntax.DefineCommand() | syntax.Register():
                definitions.add(statement)
            case syntax.Store(span, source):
                actions.append(
                    lower_store(statement, relations.relation(source, None, Origin("STORE", span)), definitions)
                )
            case syntax.Dump(span, source):
                relation = relations.relation(source, None, Origin("DUMP", span))
                origin = Origin(relation.node.origin.alias, span)
                actions.append(Node(Dump(), (relation.node.project([relation.row.whole], origin),), origin))
            case syntax.Describe(_, alias):
                relation = relations.named(alias)
                actions.append(describe(alias.text.replace("@", relation.alias or "@"), relation.schema))
            case syntax.Command(span) | syntax.Exec(span) | syntax.Explain(span):
                raise SourceError("this command is not supported yet", span)
    properties = job_properties(tree)
    parallel = int(properties.pop(DEFAULT_PARALLEL, 0))
    return Script(tuple(actions), properties, parallel if parallel > 0 else None, definitions.shipment)
