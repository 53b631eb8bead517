"""SQL that calls the user's functions."""

from collections.abc import Sequence

from pigout_streaming.builtins.contract import PythonCalls
from pigout_streaming.model.expressions import UserCall
from pigout_streaming.model.types import Type
from pigout_streaming.model.user_code import UserFolding


def user_call_sql(call: UserCall, arguments: Sequence[str], python: PythonCalls) -> str:
    """`arguments` are cheap to repeat."""
    raise NotImplementedError


def user_fold_sql(folding: UserFolding, values: str, type_: Type, python: PythonCalls) -> str:
    """`values` is a list of partial results, or null."""
    raise NotImplementedError
