"""Compiles a row of expressions to a SELECT."""

from collections import Counter
from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from pigout_streaming.model.expressions import Expr, Folding
from pigout_streaming.model.types import Type
from pigout_streaming.model.user_code import UserFolding
from pigout_streaming.sql.folds import fold_sql
from pigout_streaming.sql.python_calls import PythonFunctions
from pigout_streaming.sql.scope import Scope
from pigout_streaming.sql.traits import Traits
from pigout_streaming.sql.translate import Translator
from pigout_streaming.user_code.calls import user_fold_sql


class Compiler:
    """Writes SQL for one connection, and registers there the Python functions that the SQL calls."""

    def __init__(self, connection: DuckDBPyConnection) -> None:
        self._python = PythonFunctions(connection)
        self.warnings: Counter[str] = self._python.warnings
        """How often each warning has come up while the SQL ran."""

    def use_time_zone(self, name: str) -> None:
        """Sets the zone of datetimes that name none, for the SQL that is written from now on."""
        self._python.time_zone = name

    def fold(self, folding: Folding | UserFolding, column: str, type_: Type) -> str:
        """The SQL aggregate of a column, of the column's own type."""
        if isinstance(folding, UserFolding):
            return user_fold_sql(folding, f"list({column})", type_, self._python)
        return fold_sql(self._python, folding, column, type_)

    def select(self, values: Sequence[Expr], source: str) -> str:
        """A SELECT of `values` as columns c0, c1, ... over the columns c0, c1, ... of `source`, in its row order."""
        scope = Scope(self._python)
        translator = Translator(scope, Traits(values))
        return scope.select([translator.sql(value) for value in values], source)
