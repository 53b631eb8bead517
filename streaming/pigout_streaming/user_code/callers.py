"""Calls the user's functions on the columns that DuckDB hands over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from pigout_streaming.model.types import Scalar, Type
from pigout_streaming.model.user_code import Convention, UserFunction
from pigout_streaming.user_code import session
from pigout_streaming.user_code.arguments import argument_values
from pigout_streaming.user_code.columns import fitted_column, plain_column
from pigout_streaming.user_code.results import Fitter
from pigout_streaming.user_code.tracebacks import BadResult, row_text
from pigout_streaming.values import arrow_values


@dataclass(frozen=True)
class Caller:
    """It holds names only, and finds the code at each call, since a connection keeps it from one run to the next."""

    function: UserFunction
    parameters: tuple[Type, ...]
    result: Type
    warn: Callable[[str], None]

    def __call__(self, *columns: pa.ChunkedArray) -> pa.Array:
        fitter = Fitter(self.function.convention, lambda problem: self.warn(f"`{self.function}` {problem}"))
        apply = self._on_batch if self.function.convention is Convention.BATCH else self._on_rows
        return apply(columns, fitter)

    def _target(self) -> Callable[..., Any]:
        target: Callable[..., Any] = session.current().callable(self.function)
        return target

    def _rows(self, columns: Sequence[pa.ChunkedArray], convention: Convention) -> list[tuple[Any, ...]]:
        if not self.parameters:
            return [()] * len(columns[0])
        values = [
            argument_values(column, type_, convention, is_text=index in self.function.texts)
            for index, (column, type_) in enumerate(zip(columns, self.parameters, strict=True))
        ]
        rows = list(zip(*values, strict=True))
        return [_spread(row, self.function.spread) for row in rows] if self.function.spread else rows

    def _shown(self, columns: Sequence[pa.ChunkedArray], index: int) -> str:
        """From the columns, since the function may have changed its arguments."""
        [row] = self._rows([column.slice(index, 1) for column in columns], Convention.HOOK)
        return f"The row's arguments: {row_text(row)}"

    def _on_rows(self, columns: Sequence[pa.ChunkedArray], fitter: Fitter) -> pa.Array:
        rows = self._rows(columns, self.function.convention)
        done: list[Any] | None = None
        with session.current().running(
            self.function, lambda: None if done is None else self._shown(columns, len(done))
        ):
            target, done = self._target(), []
            if isinstance(self.result, Scalar) and self.result is not Scalar.BYTEARRAY:
                for row in rows:
                    done.append(target(*row))
                if not fitter.are_plain(done, self.result):
                    returned, done = done, []
                    for value in returned:
                        done.append(fitter.fit(value, self.result))
            else:
                # At once, since the function may return the same list again with other members.
                for row in rows:
                    done.append(fitter.fit(target(*row), self.result))
        return arrow_values(done, self.result)

    def _on_batch(self, columns: Sequence[pa.ChunkedArray], fitter: Fitter) -> pa.Array:
        arrays = [plain_column(*each) for each in zip(columns, self.parameters, strict=True)]
        count, target = len(arrays[0]), None

        def culprit() -> str | None:
            return None if target is None else self._shown(columns, _first_failing(target, arrays))

        with session.current().running(self.function, culprit):
            target = self._target()
            returned = target(*arrays)
            target = None
            if not hasattr(returned, "__len__") or len(returned) != count:
                raise BadResult(f"it was given {count} rows, and must return an array of as many results")
            return fitted_column(returned, self.result, fitter)


class Combiner(Caller):
    """Takes bags of partial results."""

    def _target(self) -> Callable[..., Any]:
        combine = super()._target()

        def fold(bag: list[tuple[Any]] | None) -> Any:
            partials = [partial for (partial,) in bag or () if partial is not None]
            return combine(partials) if partials[1:] else next(iter(partials), None)

        return fold


def _spread(row: tuple[Any, ...], positions: tuple[int, ...]) -> tuple[Any, ...]:
    return tuple(
        each for index, value in enumerate(row) for each in ((value or ()) if index in positions else (value,))
    )


def _first_failing(function: Callable[..., Any], arrays: Sequence[pa.Array]) -> int:
    start, end = 0, len(arrays[0])
    while end - start > 1:
        middle = (start + end) // 2
        try:
            function(*(array[start:middle] for array in arrays))
            start = middle
        except BaseException:
            end = middle
    return start
