"""Java's arithmetic and its conversions between numbers."""

from pigout_streaming.model.types import Scalar, Type
from pigout_streaming.sql.types import sql_type

BITS: dict[Type, int] = {Scalar.INT: 32, Scalar.LONG: 64}
REALS = (Scalar.FLOAT, Scalar.DOUBLE)
_WIDER: dict[Type, str] = {Scalar.INT: "BIGINT", Scalar.LONG: "HUGEINT"}


def wrapped(wide: str, type_: Type) -> str:
    """The low bits of a wider integer. Java overflows silently, where DuckDB raises."""
    half = 2 ** (BITS[type_] - 1)
    return f"((({wide} + {half}) & {2 * half - 1}) - {half})::{sql_type(type_)}"


def arithmetic(operator: str, left: str, right: str, type_: Type) -> str:
    """A divisor of zero is for the caller to keep away."""
    if type_ in REALS:
        return f"({left} {operator} {right})"
    if operator == "%":
        return f"({left} % nullif({right}, 0))"
    return wrapped(f"({left})::{_WIDER[type_]} {'//' if operator == '/' else operator} {right}", type_)


def negated(value: str, type_: Type) -> str:
    return f"(-({value}))" if type_ in REALS else wrapped(f"-(({value})::{_WIDER[type_]})", type_)


def is_widening(source: Type, target: Type) -> bool:
    """Whether DuckDB's own cast between these types is Java's."""
    plain = (Scalar.BOOLEAN, *BITS, *REALS)
    return source in plain and target in plain and plain.index(source) <= plain.index(target)


def convert_number(value: str, source: Scalar, target: Scalar) -> str:
    """A cast between numbers or booleans. Unless it widens, `value` must be cheap to repeat."""
    name = sql_type(target)
    if is_widening(source, target):
        return f"({value})::{name}"
    if target is Scalar.BOOLEAN:
        return f"({value} <> 0)"
    if source is Scalar.LONG:
        return wrapped(f"({value} & {2**32 - 1})", target)
    if target is Scalar.FLOAT:
        return f"coalesce(TRY_CAST({value} AS FLOAT), ({value} * 'Infinity'::DOUBLE)::FLOAT)"
    limit = 2 ** (BITS[target] - 1)
    return (
        f"CASE WHEN isnan({value}) THEN 0 WHEN {value} >= {limit}::DOUBLE THEN {limit - 1} "
        f"WHEN {value} <= -{limit}::DOUBLE THEN {-limit} ELSE trunc({value}::DOUBLE)::{name} END::{name}"
    )
