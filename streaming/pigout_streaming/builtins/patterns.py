"""The functions that take a regular expression."""

from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.signatures import returning
from pigout_streaming.model.types import Scalar


def bind_matches(text: Value, pattern: Value) -> Value:
    return returning(Scalar.BOOLEAN, (Scalar.CHARARRAY, Scalar.CHARARRAY))("MATCHES", [text, pattern])
