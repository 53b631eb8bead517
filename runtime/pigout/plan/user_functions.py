"""Binds the uses of what registered files offer."""

from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from pigout.latin import parse, syntax
from pigout.plan.describe import type_phrase
from pigout.plan.registered import RegisteredFile
from pigout.plan.rows import Row, Spread
from pigout.plan.schemas import declared_tuple
from pigout.source import Source, SourceError, Span
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import BagMap, Fold, GetField, Item, MakeTuple, UserCall, bag_type
from pigout_streaming.model.formats import Layout
from pigout_streaming.model.types import OPEN_TUPLE, BagType, Field, MapType, Scalar, TupleType, Type
from pigout_streaming.model.user_code import Convention, UserFolding, UserFormat, UserFunction
from pigout_streaming.user_code.survey.messages import Offer, Role, Use


@dataclass(frozen=True)
class UserCode:
    """A function or class, under the name that the script knows."""

    label: str
    file: RegisteredFile
    function: UserFunction
    offer: Offer

    def call(
        self, settings: Sequence[syntax.Text], arguments: Sequence[Value | Spread], row: Row | None, span: Span
    ) -> Value:
        """`row` is the one that the call is computed from, which Jython passes if there are no arguments."""
        self._require(span, Role.FUNCTION, Role.BATCH, Role.ALGEBRAIC)
        if self.offer.role is Role.ALGEBRAIC:
            return self._aggregate(settings, arguments, span)
        if settings:
            raise SourceError(
                f"`{self.label}` takes no settings in DEFINE; give it its arguments where it is called", span
            )
        offer, function = self.offer, self.function
        if offer.has_schema_function:
            fields = tuple(Field(each.name, each.type) for each in arguments if isinstance(each, Value))
            offer = self._in_use((), span, TupleType(fields))
        result = self._result(offer.schema, span)
        if offer.role is Role.BATCH:
            if not arguments or any(isinstance(each, Spread) for each in arguments):
                raise SourceError(f"`{self.label}` is a batch function; list one or more arguments", span)
            function = replace(function, convention=Convention.BATCH, volatile=False)
        elif self.file.is_jython:
            function = replace(function, declares_float=_widened(result.type) != result.type)
            result = Field(result.name, _widened(result.type))
            if row and not arguments and (offer.least or offer.most is None):
                arguments = row.expand(syntax.Range(span, None, None))
        if row:
            # In Pig a value keeps its type in a row, tuple or map that declares none.
            texts = [index for index, each in enumerate(arguments) if row.lineage.hides_only_text(each.expr)]
            function = replace(function, texts=tuple(texts))
            arguments = [
                Value(held := row.lineage.wholly_revealed(each.expr), held.type) if isinstance(each, Value) else each
                for each in arguments
            ]
        return Value(self._applied(function, offer, arguments, result.type, span), result.type, result.name)

    def loader(self, use: syntax.Function) -> Layout:
        self._require(use.span, Role.LOADER)
        offer = self._in_use(use.settings, use.span)
        schema = self._schema(offer.schema, use.span) if offer.schema else None
        gives = tuple(field.type for field in schema.fields or ()) if schema else ()
        return Layout(UserFormat(self._hook(use.settings), offer.splittable), schema, gives)

    def storer(self, use: syntax.Function) -> UserFormat:
        self._require(use.span, Role.STORER)
        self._in_use(use.settings, use.span)
        return UserFormat(self._hook(use.settings))

    def partitioner(self, use: syntax.Function) -> UserFunction:
        self._require(use.span, Role.PARTITIONER)
        self._in_use(use.settings, use.span)
        return self._hook(use.settings, "partition")

    def check_schema(self, span: Span) -> None:
        if self.offer.schema is not None:
            self._schema(self.offer.schema, span)

    def _aggregate(self, settings: Sequence[syntax.Text], arguments: Sequence[Value | Spread], span: Span) -> Value:
        match arguments:
            case [Value(_, BagType()) as bag]:
                fields = _fields_of(Item(bag_type(bag.expr).item))
            case _:
                given = " and ".join(type_phrase(each.type) for each in arguments if isinstance(each, Value))
                raise SourceError(
                    f"`{self.label}` takes one bag{given and f', not {given}'}; GROUP the rows first", span
                )
        offer = self._in_use(settings, span)
        partial, result = self._result(offer.partial_schema, span), self._result(offer.schema, span)
        initial = self._applied(self._hook(settings, "initial"), offer, fields, partial.type, span)
        folded = Fold(UserFolding(self._hook(settings, "combine")), BagMap(bag.expr, MakeTuple((initial,))))
        return Value(UserCall(self._hook(settings, "final"), (folded,), result.type), result.type, result.name)

    def _applied(
        self, function: UserFunction, offer: Offer, arguments: Sequence[Value | Spread], type_: Type, span: Span
    ) -> UserCall:
        spread = tuple(index for index, each in enumerate(arguments) if isinstance(each, Spread))
        count = len(arguments) - len(spread)
        if (count < offer.least and not spread) or (offer.most is not None and count > offer.most):
            wanted = f"at least {offer.least}" if count < offer.least else f"at most {offer.most}"
            wanted = str(offer.least) if offer.least == offer.most else wanted
            noun = "argument" if wanted.split()[-1] == "1" else "arguments"
            raise SourceError(f"`{function}` ({offer.place}) takes {wanted} {noun}, but would get {count}", span)
        return UserCall(replace(function, spread=spread), tuple(each.expr for each in arguments), type_)

    def _hook(self, settings: Sequence[syntax.Text], method: str | None = None) -> UserFunction:
        return UserFunction(
            self.function.module, self.function.name, tuple(each.value for each in settings), method=method
        )

    def _in_use(self, settings: Sequence[syntax.Text], span: Span, arguments: TupleType = OPEN_TUPLE) -> Offer:
        use = Use(self.function.name, tuple(each.value for each in settings), arguments)
        return self.file.ask(use, span).offers[use.name]

    def _require(self, span: Span, *roles: Role) -> None:
        if self.offer.role not in roles:
            raise SourceError(f"`{self.label}` is {self.offer.role}, and this needs {roles[0]}", span)
        if self.offer.problem:
            raise SourceError(f"cannot use `{self.label}` ({self.offer.place}): {self.offer.problem}", span)

    def _result(self, declared: str | TupleType | None, span: Span) -> Field:
        fields = () if declared is None else self._schema(declared, span).fields or ()
        if len(fields) > 1:
            raise SourceError(
                f"the schema of `{self.label}` ({self.offer.place}) has {len(fields)} fields, but may have one; "
                "put them in a tuple, as in `t:(a:int, b:int)`",
                span,
            )
        return fields[0] if fields else Field(None, Scalar.BYTEARRAY)

    def _schema(self, declared: str | TupleType, span: Span) -> TupleType:
        if isinstance(declared, TupleType):
            return declared
        try:
            match parse(Source("", f"a = LOAD '' AS ({declared});"), {}):
                case [syntax.Assign(_, _, syntax.Load(schema=syntax.TupleDeclaration() as schema))]:
                    return declared_tuple(schema, OPEN_TUPLE)
            problem = "it has more than fields"
        except SourceError as error:
            problem = error.message
        raise SourceError(f"{self.offer.place}: `{declared}`, of `{self.label}`, is not a schema: {problem}", span)


def _fields_of(item: Item) -> list[Value | Spread]:
    if item.type.fields is None:
        return [Spread(item)]
    return [Value(GetField(item, index), field.type) for index, field in enumerate(item.type.fields)]


def _widened(type_: Type) -> Type:
    """Whatever the schema says, Jython returns a float as a double, and Pig prints all its digits."""
    match type_:
        case Scalar.FLOAT:
            return Scalar.DOUBLE
        case TupleType(fields) if fields:
            return TupleType(tuple(Field(field.name, _widened(field.type)) for field in fields))
        case BagType(item, name) if isinstance(wide := _widened(item), TupleType):
            return BagType(wide, name)
        case MapType(value):
            return MapType(_widened(value))
    return type_
