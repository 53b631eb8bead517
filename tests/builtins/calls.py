"""Binding a call and evaluating it through the SQL compiler."""

from itertools import count

import duckdb
import pyarrow as pa

from pigout_streaming.builtins import bind_call, bind_matches
from pigout_streaming.builtins.contract import Value
from pigout_streaming.model.expressions import Column, Literal
from pigout_streaming.model.types import BagType, Field, Scalar, TupleType, unnamed
from pigout_streaming.sql.compiler import Compiler
from pigout_streaming.values import arrow_type, python_values

INT, LONG, FLOAT, DOUBLE = Scalar.INT, Scalar.LONG, Scalar.FLOAT, Scalar.DOUBLE
TEXT, BYTES, DATETIME = Scalar.CHARARRAY, Scalar.BYTEARRAY, Scalar.DATETIME
PIGGYBANK = "org.apache.pig.piggybank.evaluation."


def bind(name, *arguments):
    return bind_matches(*arguments) if name == "MATCHES" else bind_call(name, arguments)


def column(index, type_, name=None):
    return Value(Column(index, unnamed(type_)), type_, name)


def constant(value):
    type_ = {str: TEXT, int: INT, float: DOUBLE, type(None): BYTES}[type(value)]
    return Value(Literal(None if value is None else str(value), type_), type_)


def bag_of(**fields):
    return BagType(TupleType(tuple(Field(name, type_) for name, type_ in fields.items())))


class Evaluator:
    def __init__(self):
        self.connection = duckdb.connect(config={"threads": 1})
        self.compiler = Compiler(self.connection)
        self._tables = (f"input{number}" for number in count())

    def columns(self, values, *inputs):
        """A list of answers for each of `values`. Each input is a type and a column's values."""
        table = next(self._tables)
        arrays = {f"c{index}": pa.array(data, arrow_type(type_)) for index, (type_, data) in enumerate(inputs)}
        self.connection.register(table, pa.table(arrays))
        result = self.connection.sql(self.compiler.select([value.expr for value in values], table)).to_arrow_table()
        self.connection.unregister(table)
        for answers, value in zip(result.columns, values, strict=True):
            assert unnamed(value.expr.type) == unnamed(value.type)
            assert answers.type.id == arrow_type(value.type).id
        return [python_values(answers, value.type) for answers, value in zip(result.columns, values, strict=True)]

    def __call__(self, value, *inputs):
        return self.columns([value], *inputs)[0]
