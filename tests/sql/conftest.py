import duckdb
import pyarrow as pa
import pytest

from pigout_streaming.sql.compiler import Compiler
from pigout_streaming.sql.types import sql_type
from pigout_streaming.values import arrow_values, python_values


class Kernel:
    """Runs expressions over Python values on a connection set up like a task's."""

    def __init__(self):
        self.connection = duckdb.connect(config={"threads": 1, "autoload_known_extensions": False})
        self.compiler = Compiler(self.connection)

    def load(self, *columns):
        """Each column is a type and its values."""
        arrays = {f"c{at}": arrow_values(values, type_) for at, (type_, values) in enumerate(columns)}
        self.connection.register("input", pa.table(arrays))

    def select(self, expressions, *columns):
        """The values of each expression, after checking that it has its type in DuckDB too."""
        self.load(*columns)
        relation = self.connection.sql(self.compiler.select(expressions, "input"))
        assert relation.types == [self.connection.sqltype(sql_type(each.type)) for each in expressions]
        table = relation.to_arrow_table()
        return [python_values(column, each.type) for column, each in zip(table.columns, expressions, strict=True)]

    def values(self, expression, *columns):
        return self.select([expression], *columns)[0]


@pytest.fixture(scope="session")
def shared_kernel():
    kernel = Kernel()
    yield kernel
    kernel.connection.close()


@pytest.fixture
def kernel(shared_kernel):
    shared_kernel.compiler.warnings.clear()
    return shared_kernel
