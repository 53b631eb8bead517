"""Makes a syntax node of each rule in grammar.lark."""

from collections.abc import Iterable
from typing import Any

from msgspec.structs import replace

from pigout.latin import syntax
from pigout.latin.constants import read_constant, read_count, read_text
from pigout.latin.lines import read_line
from pigout.latin.tokens import COMPARATORS
from pigout.source import Span
from pigout_streaming.model.types import Scalar


def build(rule: str, parts: list[Any], span: Span) -> object:
    match rule, parts:
        case "list", _:
            return parts
        case "append", [items, item]:
            return [*items, item]
        case "nothing", _:
            return None
        case "name" | "function_name", _:
            return syntax.Name(span, ".".join(token.text for token in parts))
        case "latest", _:
            return syntax.Name(span, "@")
        case "command", [token]:
            return syntax.Text(span, token.text[1:-1])
        case "text", [token]:
            return syntax.Text(span, read_text(token))
        case "line", [token]:
            return read_line(token)
    node = _expression(rule, parts, span) or _type(rule, parts, span) or _macro(rule, parts, span)
    return node or _statement(rule, parts, span)


def _macro(rule: str, parts: list[Any], span: Span) -> syntax.Syntax | None:
    match rule, parts:
        case "import", [path]:
            return syntax.Import(span, path)
        case "macro", [name, parameters, results, body]:
            return syntax.Macro(span, name, tuple(parameters or ()), tuple(results or ()), body.span)
        case "macro_call", [results, name, arguments]:
            aliases = results if isinstance(results, list) else [results or syntax.Name(span, "latest_result")]
            return syntax.MacroCall(span, name, tuple(arguments or ()), tuple(aliases))
        case "void_call", [name, arguments]:
            return syntax.MacroCall(span, name, tuple(arguments or ()), ())
        case "argument", [token] if token.kind == "TEXT":
            # The other escapes are read where the value is used.
            return syntax.Argument(span, token.text[1:-1].replace("\\'", "'"), True)
        case "argument", _:
            return syntax.Argument(span, "".join(token.text for token in parts), False)
    return None


def _statement(rule: str, parts: list[Any], span: Span) -> object:
    match rule, parts:
        case "assign", [alias, value]:
            return syntax.Assign(span, alias, value)
        case "store", [source, path, function, _]:
            return syntax.Store(span, source, path, function)
        case "named_store", [_, store]:
            return store
        case "split", [source, branches, otherwise, keeps_nulls]:
            return syntax.Split(span, source, tuple(map(tuple, branches)), otherwise, bool(keeps_nulls))
        case "define", [alias, function]:
            return syntax.Define(span, alias, function)
        case "define_command", [alias, command, clauses]:
            ship, cache, inputs, outputs = (
                tuple(each for word, items in clauses if word == kind for each in items)
                for kind in ("SHIP", "CACHE", "INPUT", "OUTPUT")
            )
            return syntax.DefineCommand(
                span, alias, command, ship if "SHIP" in dict(clauses) else None, cache, inputs, outputs
            )
        case "command_files", [word, paths]:
            return word.kind, paths or ()
        case "command_pipes" | "command_log", [word, *items]:
            return word.kind, items
        case "pipe", [target, function]:
            return syntax.Pipe(span, target if isinstance(target, syntax.Text) else None, function)
        case "assert", [source, condition, message]:
            return syntax.Assert(span, source, condition, message)
        case "dump", [source]:
            return syntax.Dump(span, source)
        case "describe", [alias]:
            return syntax.Describe(span, alias)
        case "function", [name, settings]:
            return syntax.Function(span, name, tuple(settings or ()))
        case "parallel", [token]:
            return read_count(token) or None
        # Pig accepts PARALLEL on the operators that have no reducers too, and ignores it.
        case "load", [paths, function, schema, _]:
            return syntax.Load(span, paths, function, schema)
        case "foreach", [source, block, generated, *_]:
            return syntax.Foreach(span, source, tuple(block), tuple(generated))
        case "generated" | "flattened", [item, schema]:
            return syntax.Generated(span, item, rule == "flattened", schema)
        case "filter", [source, condition, *_]:
            return syntax.Filter(span, source, condition)
        case "distinct", [source, partitioner, parallel]:
            return syntax.Distinct(span, source, partitioner, parallel)
        case "order", [source, keys, parallel]:
            return syntax.Order(span, source, tuple(keys), parallel)
        case "sort_key", [key, descends]:
            return key, bool(descends)
        case "limit", [source, count, *_]:
            return syntax.Limit(span, source, count)
        case "union", [on_schema, inputs, _]:
            return syntax.Union(span, tuple(inputs), bool(on_schema))
        case "partitioner", [name]:
            return name
        case "cross", [inputs, partitioner, parallel]:
            return syntax.Cross(span, tuple(inputs), partitioner, parallel)
        case "dimensions", [word, items]:
            return syntax.Dimensions(span, word.kind.lower(), tuple(items))
        case "cube", [_, source, dimensions, parallel]:
            return syntax.Cube(span, source, tuple(dimensions), parallel)
        case "rank", [source, keys, dense, parallel]:
            return syntax.Rank(span, source, tuple(keys), bool(dense), parallel)
        case "number", [source, parallel]:
            return syntax.Rank(span, source, (), False, parallel)
        case "sample", [source, share, _]:
            return syntax.Sample(span, source, share)
        case "stream", [source, command, schema, _]:
            return syntax.Stream(span, source, command, schema)
        case "keyed", [source, syntax.Construct(kind="tuple", items=keys)] if keys:
            return syntax.Keyed(span, source, keys)
        case "keyed", [source, key]:
            return syntax.Keyed(span, source, (key,))
        case "keyed_all", [source, token]:
            return syntax.Keyed(span, source, (syntax.Constant(token.span, "all", Scalar.CHARARRAY),))
        case "inner", [keyed]:
            return replace(keyed, inner=True)
        case "group", [inputs, hint, partitioner, parallel]:
            return syntax.Group(span, tuple(inputs), hint, partitioner, parallel)
        case "join", [inputs, hint, partitioner, parallel]:
            return syntax.Join(span, tuple(inputs), "inner", hint, partitioner, parallel)
        case "outer_join", [left, side, right, hint, partitioner, parallel]:
            return syntax.Join(span, (left, right), side.kind.lower(), hint, partitioner, parallel)
    raise AssertionError((rule, parts))


def _type(rule: str, parts: list[Any], span: Span) -> syntax.DeclaredType | syntax.FieldDeclaration | None:
    match rule, parts:
        case "scalar_type", [token]:
            return Scalar(token.text.lower())
        case "tuple_type" | "one_field", _:
            return syntax.TupleDeclaration(span, tuple(parts))
        case "bag_type", [name, item]:
            item_name = name.text if name and name.text.lower() != "null" else None
            return syntax.BagDeclaration(span, item or syntax.TupleDeclaration(span, ()), item_name)
        case "map_type", [*_, value]:
            return syntax.MapDeclaration(span, value)
        case "named_field", [name, declared]:
            return syntax.FieldDeclaration(span, name.text, declared)
        case "unnamed_field", [declared]:
            return syntax.FieldDeclaration(span, None, declared)
    return None


def _expression(rule: str, parts: list[Any], span: Span) -> syntax.Item | None:
    match rule, parts:
        case "position", [token]:
            return syntax.Position(span, read_count(token))
        case "constant" | "null_key", [*_, token]:
            return read_constant(token)
        case "star", _:
            return syntax.Range(span, None, None)
        case "range", [first, last]:
            return syntax.Range(span, first, last)
        case "range_from_start", [last]:
            return syntax.Range(span, None, last)
        case "or", _:
            return syntax.Logic(span, "or", tuple(parts))
        case "and", _:
            return syntax.Logic(span, "and", tuple(parts))
        case "not", [value]:
            return syntax.Unary(span, "not", value)
        case "negate", [value]:
            return syntax.Unary(span, "-", value)
        case "is_null", [value, _]:
            return syntax.Unary(span, "is null", value)
        case "is_not_null", [value, _]:
            return syntax.Unary(span, "is not null", value)
        case "compare", [left, token, right]:
            operator: Any = COMPARATORS.get(token.text.lower(), token.text)
            return syntax.Comparison(span, operator, left, right)
        case "matches", [text, pattern]:
            return syntax.Matches(span, text, pattern)
        case "in", [value, *options]:
            return syntax.Logic(span, "or", _equal_to_each(value, options))
        case "arithmetic", [left, token, right]:
            return syntax.Arithmetic(span, token.text, left, right)
        case "bincond", [condition, then, otherwise]:
            return syntax.Choice(span, (condition,), (then,), otherwise)
        case "case", [branches, otherwise]:
            conditions, results = zip(*branches, strict=True)
            return syntax.Choice(span, conditions, results, otherwise)
        case "case_of", [value, branches, otherwise]:
            cases, results = zip(*reversed(branches), strict=True)  # Pig tries the last WHEN first.
            return syntax.Choice(span, _equal_to_each(value, cases), results, otherwise)
        case "cast", [declared, value]:
            return syntax.Cast(span, declared, value)
        case "dereference", [owner, fields]:
            return syntax.Dereference(span, owner, tuple(fields))
        case "lookup", [owner, key]:
            return syntax.Lookup(span, owner, key.value)
        case "call", [function, arguments]:
            return syntax.Call(span, function, tuple(arguments))
        # To Pig, one constant in parentheses is a tuple.
        case "parentheses", [[only]] if not isinstance(only, syntax.Range) and not _is_constant(only):
            expression: syntax.Expression = only
            return expression
        case "parentheses", [items]:
            return syntax.Construct(span, "tuple", tuple(items))
        case "bag", [items]:
            return syntax.Construct(span, "bag", tuple(items))
        case "map", [items]:
            return syntax.Construct(span, "map", tuple(items))
        case "constant_map", _:
            pairs = ((syntax.Constant(key.span, key.value, Scalar.CHARARRAY), value) for key, value in parts)
            return syntax.Construct(span, "constant map", tuple(each for pair in pairs for each in pair))
    return None


def _equal_to_each(value: syntax.Expression, options: Iterable[syntax.Expression]) -> tuple[syntax.Expression, ...]:
    return tuple(syntax.Comparison(option.span, "==", value, option) for option in options)


def _is_constant(item: syntax.Item) -> bool:
    if isinstance(item, syntax.Construct):
        return all(map(_is_constant, item.items))
    return isinstance(item, syntax.Constant)
