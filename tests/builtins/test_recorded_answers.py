"""Each function gives Pig's answers, whether its other arguments are constants or columns."""

import json
from pathlib import Path

import pytest

from pigout_streaming.model.types import Scalar
from tests.builtins.calls import bind, column, constant

# Java and the C library may differ in the last digit of these.
INEXACT = {"ACOS", "ASIN", "ATAN", "CBRT", "COS", "COSH", "EXP", "LOG", "LOG10", "SIN", "SINH", "TAN", "TANH"}


def recorded():
    for path in sorted((Path(__file__).parent / "recorded").glob("*.jsonl")):
        for number, line in enumerate(map(json.loads, path.read_bytes().splitlines()), 1):
            if "values" in line:
                subject = Scalar(line["type"]), line["values"]
            else:
                yield pytest.param(line["call"], subject, line["answers"], id=f"{path.stem}:{number}:{line['call'][0]}")


def as_recorded(value):
    if isinstance(value, list | tuple):
        return [as_recorded(each) for each in value]
    return value.decode() if isinstance(value, bytes) else value


@pytest.mark.parametrize(("call", "subject", "expected"), list(recorded()))
def test_function_gives_pigs_answers(evaluate, call, subject, expected):
    name, *given = call
    constants, columns, inputs = [], [], [subject]
    for argument in given:
        if argument == "VALUE":
            constants.append(column(0, subject[0]))
            columns.append(column(0, subject[0]))
        else:
            constants.append(constant(argument))
            columns.append(column(len(inputs), constant(argument).type))
            inputs.append((constant(argument).type, [argument] * len(expected)))
    # Pig itself reads a pattern of MATCHES differently when it is not a constant.
    calls = [bind(name, *constants)] if name == "MATCHES" else [bind(name, *constants), bind(name, *columns)]
    for answers in evaluate.columns(calls, *inputs):
        if name in INEXACT:
            assert answers == [each and pytest.approx(each, rel=1e-15, abs=0, nan_ok=True) for each in expected]
        else:
            assert list(map(repr, as_recorded(answers))) == list(map(repr, expected))
