"""The partitioner that PARTITION BY names."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from pigout_hooks import Partitioner
from pigout_streaming.model.types import Scalar
from pigout_streaming.model.user_code import UserFunction
from pigout_streaming.user_code import session
from pigout_streaming.user_code.columns import fitted_column
from pigout_streaming.user_code.results import Fitter
from pigout_streaming.user_code.tracebacks import BadResult, row_text


def load_partitioner(function: UserFunction) -> Partitioner:
    """Its answers are checked: each is an int32 that names a reducer."""
    return _Checked(function)


@dataclass(frozen=True)
class _Checked:
    function: UserFunction

    def partition(self, keys: pa.Table, reducers: int) -> pa.Array:
        task = session.current()
        with task.running(self.function):
            returned = task.callable(self.function)(keys, reducers)
            if not hasattr(returned, "__len__") or len(returned) != keys.num_rows:
                raise BadResult(f"it was given {keys.num_rows} keys, and must return an array of as many numbers")
            chosen = fitted_column(returned, Scalar.INT, Fitter(self.function.convention, lambda _: None))
            fits = pc.and_(pc.greater_equal(chosen, 0), pc.less(chosen, reducers)).fill_null(False)
            if (wrong := fits.index(False).as_py()) >= 0:
                key = row_text(column[wrong].as_py() for column in keys.columns)
                raise BadResult(f"it chose {chosen[wrong].as_py()} for the key {key}; choose from 0 to {reducers - 1}")
            return chosen
