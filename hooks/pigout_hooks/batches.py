from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def batch(output_schema: str) -> Callable[[_Function], _Function]:
    """Marks a function that takes an Arrow array for each argument, and returns an array of as many results.

    `output_schema` is the name and type of one result, such as `km:double`. A row's result must depend on that row's
    arguments alone. The function itself is unchanged, so a unit test can call it.
    """
    if not isinstance(output_schema, str):
        raise TypeError('`batch` needs the schema of the result, as in @batch("km:double")')

    def mark(function: _Function) -> _Function:
        vars(function)["batch_schema"] = output_schema
        return function

    return mark
