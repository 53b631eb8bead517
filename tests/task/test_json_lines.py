"""JsonLoader: its warnings, its options, and that its two ways of reading agree."""

import functools
import json
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pigout_streaming.formats.text import json_loader
from pigout_streaming.task.job import TaskError
from tests.task.loading import load, source_of

SCHEMA = "i:int, s:chararray, f:float, t:(l:long, d:double), b:{(ok:boolean)}, w:{(word)}, m:map[]"


def maybe(values):
    return st.none() | values


scalars = st.sampled_from([0, -7, 2**31, 2**70, 2.5, 0.001, 1e-7, 1e40, True, "", 'é"\\\n\0🙂', "\ud800", "12"])
records = st.fixed_dictionaries(
    {
        "i": maybe(st.integers(-(2**31), 2**31)),
        "s": maybe(scalars),
        "f": maybe(st.floats(allow_nan=False, allow_infinity=False, width=32) | st.just(0.1)),
        "t": maybe(st.fixed_dictionaries({"l": st.integers(-(2**63), 2**63), "d": maybe(scalars)})),
        "b": maybe(st.lists(st.fixed_dictionaries({"ok": maybe(st.booleans())}), max_size=2)),
        "w": maybe(st.lists(scalars, max_size=2)),
        "m": maybe(st.dictionaries(st.sampled_from(["a", "A", "é", ""]), maybe(scalars))),
    }
).map(lambda record: {key: record[key] for key in "isftbwm"})


@functools.cache
def loader(schema, options=""):
    return source_of(f"USING JsonLoader('{schema}', '{options}')")


@settings(max_examples=40)
@given(st.lists(records, max_size=5), st.sampled_from(["", "-byName"]))
def test_many_lines_at_once_give_what_one_at_a_time_does(rows, options):
    text = "".join(f"{json.dumps(row)}\n" for row in rows)
    with patch.object(json_loader, "read_columns", lambda *_: None):
        expected = load(text, loader(SCHEMA, options))
    assert load(text, loader(SCHEMA, options)) == expected


@pytest.mark.parametrize("options", ["", "-byName"])
def test_everyday_lines_need_no_python(options):
    line = '{"I":1, "S":"é", "f":1.5, "t":{"l":2,"d":1e3}, "b":[{"ok":true}], "w":["x",7], "m":{"k":"v","n":null}}\n'
    with patch.object(json_loader, "_row", None):
        loaded = load(line * 2, loader(SCHEMA, options))
    row = (
        1,
        "é",
        1.5,
        {"f0": 2, "f1": 1000.0},
        [{"f0": True}],
        [{"f0": b"x"}, {"f0": b"7"}],
        [("k", b"v"), ("n", None)],
    )
    assert (loaded.rows, loaded.warnings) == ([row, row], {})


@pytest.mark.parametrize(
    ("text", "options", "found"),
    [
        ('{"id":1,"name":"a"}\n{"Name":"b","ID":2}\n', "-byName", (1, 2)),
        ('{"id":1,"more":[{}],"name":"a"}\n{"id":2,"name":"b","more":0}\n', "-byName", (1, 1)),
        ('{"id":1,"name":"a"}\n{"id":"2","name":"b"}\n', "-byName", (1, 2)),
        ('{"id":1,"name":"a"}\n \n{"id":2,"name":"b"}\n\n', "-skipEmpty", (2, 2)),
        ('[{"id":1,"name":"a"},{"id":2,"name":"b"}]', "-multiline", (1, 1)),
        ('{\r\n "id":1,"name":"a"\r\n}\r\n{"id":2,"name":"b"}', "-multiline", (3, 1)),
    ],
)
def test_a_warning_names_the_option_that_mends_it(text, options, found):
    for cuts in ((), range(0, 70, 9)):
        ((message, count_and_line),) = load(text, loader("id:int, name:chararray"), cuts).warnings.items()
        assert (f"`{options}`" in message, count_and_line) == (True, found), message
        loaded = load(text, loader("id:int, name:chararray", options), cuts)
        assert (loaded.rows, loaded.warnings) == ([(1, "a"), (2, "b")], {})


def test_further_keys_need_neither_python_nor_a_warning():
    with patch.object(json_loader, "_row", None):
        loaded = load('{"n":1,"more":{"a":[1,"}"]}}\n{"n":2}\n', loader("n:int"))
    assert (loaded.rows, loaded.warnings) == ([(1,), (2,)], {})


@pytest.mark.parametrize(
    ("schema", "words"), [("id:int, nmae", "did you mean `name`?"), ("a, b", "none of the declared keys")]
)
def test_a_key_that_seems_misspelt(schema, words):
    assert [words in each for each in load('{"id":1,"name":"a"}\n', loader(schema, "-byName")).warnings] == [True]


def test_an_optional_key_gives_no_warning():
    assert load('{"id":1,"name":"a"}\n', loader("id:int, note", "-byName")).warnings == {}


def test_the_last_of_a_repeated_key_wins():
    assert load('{"m":{"k":"1","k":"2"}}\n', loader("m:map[]")).rows == [([("k", b"2")],)]
    assert load('{"n":1,"n":2}\n', loader("n:int", "-byName")).rows == [(2,)]


def test_keys_that_differ_only_in_case():
    for options in ("", "-byName"):
        assert load('{"a":1,"A":2}\n', loader("a:int, A:int", options)).rows == [(1, 2)]


def test_a_misfit_in_a_document_has_its_objects_line():
    loaded = load('[\n{"n":\n1},\n{"n":\n"x"}\n]\n', loader("n:int", "-multiline -byName"))
    assert (loaded.rows, list(loaded.warnings.values())) == ([(1,), (None,)], [(1, 4)])


@pytest.mark.parametrize(
    ("text", "words"), [('[\n{"n":1},\n{"n" 2}]', "line 3 is not JSON"), ('[{"n":1},', "truncated")]
)
def test_a_broken_document(text, words):
    with pytest.raises(TaskError, match=words):
        load(text, loader("n:int", "-multiline"))
