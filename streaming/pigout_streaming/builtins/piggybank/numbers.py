"""Piggybank's functions on numbers, which follow java.lang.Math."""

import math
import struct
from collections.abc import Callable, Sequence

from pigout_streaming.builtins import chance, mathematics
from pigout_streaming.builtins.contract import Value
from pigout_streaming.builtins.function import Function, Invocation, Writer, in_python, in_sql
from pigout_streaming.builtins.one_type import of_number
from pigout_streaming.builtins.piggybank.synonyms import synonym
from pigout_streaming.builtins.signatures import Signature, called, fit, returning
from pigout_streaming.model.types import Scalar

_INT, _FLOAT, _DOUBLE = Scalar.INT, Scalar.FLOAT, Scalar.DOUBLE
_REALS = {"Double": _DOUBLE, "Float": _FLOAT}
_TYPES = _REALS | {"Long": Scalar.LONG, "Int": _INT}
_BUILT_IN = "ABS ACOS ASIN ATAN CBRT CEIL COS COSH EXP FLOOR LOG LOG10 ROUND SIN SINH SQRT TAN TANH"
_LEAST_EXPONENTS = {_DOUBLE: -1023, _FLOAT: -127}


def _like_first(write: Writer, *signatures: Signature) -> Function:
    def bind(name: str, arguments: Sequence[Value]) -> Value:
        given = fit(name, arguments, *signatures)
        return called(name, given, given[0].type)

    return Function(bind, write)


def _overloads(general: str, suffix: str, types: dict[str, Scalar], arity: int, write: Writer) -> dict[str, Function]:
    """A function, and the class behind it for each type."""
    signatures = {prefix: (type_,) * arity for prefix, type_ in types.items()}
    classes = {prefix + suffix: _like_first(write, signature) for prefix, signature in signatures.items()}
    return {general: _like_first(write, *signatures.values()), **classes}


def _of_doubles(arity: int, write: Writer) -> Function:
    return _like_first(write, (_DOUBLE,) * arity)


def _extreme(function: str, zero_test: str) -> Writer:
    """A null loses, NaN wins, and -0.0 is below 0.0."""

    def write(invocation: Invocation) -> str:
        one, other = invocation.arguments
        plain = f"{function}({one}, {other})"
        if invocation.call.type not in _REALS.values():
            return plain
        return (
            f"CASE WHEN isnan({one}) THEN {one} WHEN isnan({other}) THEN {other}"
            f" WHEN {one} = {other} AND {zero_test}({one}) THEN {one}"
            f" WHEN {one} = {other} THEN {other} ELSE {plain} END"
        )

    return write


def _by_type(definition: Callable[..., float], for_floats: Callable[..., float]) -> Writer:
    return lambda invocation: invocation.in_python(for_floats if invocation.call.type == _FLOAT else definition)


def _or_else(function: Callable[..., float]) -> Callable[..., float]:
    """Java's NaN or infinity, where Python raises."""

    def answer(*numbers: float) -> float:
        try:
            return function(*numbers)
        except OverflowError:
            return math.copysign(math.inf, numbers[0])
        except ValueError:
            return -math.inf if function is math.log1p and numbers[0] == -1 else math.nan

    return answer


def _next_float(number: float) -> float:
    if math.isnan(number) or number == math.inf:
        return number
    bits = int.from_bytes(struct.pack(">f", number or 0.0)) + (-1 if number < 0 else 1)
    return float(struct.unpack(">f", bits.to_bytes(4))[0])


def _exponent(number: float, least: int) -> int:
    if not math.isfinite(number):
        return 1 - least
    return max(math.frexp(number)[1] - 1, least) if number else least


def _float_ulp(number: float) -> float:
    return 2.0 ** (max(_exponent(number, -127), -126) - 23) if math.isfinite(number) else abs(number)


def _exponent_sql(invocation: Invocation) -> str:
    (number,), type_ = invocation.arguments, invocation.call.arguments[0].type
    least = _LEAST_EXPONENTS[_FLOAT if type_ == _FLOAT else _DOUBLE]
    exponent = invocation.python.call(_exponent, [(number, type_), (f"({least})", _INT)], _INT)
    return f"CASE WHEN {number} IS NOT NULL THEN {exponent} END"


# C gives 1 for these, and Java NaN.
_POWER = "CASE WHEN abs({0}) = 1 AND NOT isfinite({1}) THEN 'nan'::DOUBLE ELSE pow({0}, {1}) END"
_TO_EVEN = "CASE WHEN abs({0} - trunc({0})) = 0.5 THEN 2 * round({0} / 2) ELSE round({0}) END"
_SIGN = "CASE WHEN isnan({0}) OR {0} = 0 THEN {0} ELSE sign({0}) END"
_WITH_SIGN = "CASE signbit({1}) WHEN true THEN -abs({0}) WHEN false THEN abs({0}) END"

_FUNCTIONS = {
    **{name: synonym(mathematics.FUNCTIONS, name) for name in _BUILT_IN.split()},
    **{f"{prefix}Abs": of_number("ABS", type_) for prefix, type_ in _TYPES.items()},
    **{f"{prefix}Round": of_number("ROUND", type_) for prefix, type_ in _REALS.items()},
    **{f"{prefix}GetExponent": Function(returning(_INT, (type_,)), _exponent_sql) for prefix, type_ in _REALS.items()},
    **_overloads("MAX", "Max", _TYPES, 2, _extreme("greatest", "NOT signbit")),
    **_overloads("MIN", "Min", _TYPES, 2, _extreme("least", "signbit")),
    **_overloads("NEXTUP", "Nextup", _REALS, 1, _by_type(lambda number: math.nextafter(number, math.inf), _next_float)),
    **_overloads("SIGNUM", "Signum", _REALS, 1, in_sql(_SIGN)),
    **_overloads("ULP", "Ulp", _REALS, 1, _by_type(math.ulp, _float_ulp)),
    **_overloads("copySign", "CopySign", _REALS, 2, in_sql(_WITH_SIGN)),
    "ATAN2": _of_doubles(2, in_sql("atan2({0}, {1})")),
    "EXPM1": _of_doubles(1, in_python(_or_else(math.expm1))),
    "HYPOT": _of_doubles(2, in_python(math.hypot)),
    "IEEEremainder": _of_doubles(2, in_python(_or_else(math.remainder))),
    "LOG1P": _of_doubles(1, in_python(_or_else(math.log1p))),
    "POW": _of_doubles(2, in_sql(_POWER)),
    "RANDOM": synonym(chance.FUNCTIONS, "RANDOM"),
    "RINT": _of_doubles(1, in_sql(_TO_EVEN)),
    "SCALB": _like_first(in_python(_or_else(math.ldexp)), (_DOUBLE, _INT)),
    "getExponent": Function(returning(_INT, (_DOUBLE,), (_FLOAT,)), _exponent_sql),
    "toDegrees": _of_doubles(1, in_sql(f"{{0}} * {180 / math.pi}e0")),
    "toRadians": _of_doubles(1, in_sql(f"{{0}} * {math.pi / 180}e0")),
}
FUNCTIONS = {f"math.{name}": function for name, function in _FUNCTIONS.items()}
