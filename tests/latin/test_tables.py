import logging
import sys
from pathlib import Path

import lark
import pytest

from pigout.latin import tables as module

uncached = module.tables.__wrapped__


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "pigout-runtime"


def test_a_second_run_needs_no_lark(cache, monkeypatch):
    built = uncached()
    monkeypatch.setitem(sys.modules, "lark", None)
    assert uncached() == built


def test_a_damaged_cache_is_built_again(cache):
    uncached()
    (file,) = cache.iterdir()
    file.write_bytes(file.read_bytes().replace(b'"LOAD"', b'"TOAD"'))
    assert any("LOAD" in actions for actions in uncached().actions)
    assert b"TOAD" not in file.read_bytes()


def test_a_cache_that_cannot_be_written_is_done_without(cache):
    cache.write_text("a file in the folder's place")
    assert uncached().actions


def test_the_grammar_has_no_conflicts(caplog):
    with caplog.at_level(logging.DEBUG, logger="lark"):
        lark.Lark(Path(module.__file__).with_name("grammar.lark").read_text(), parser="lalr", lexer="basic", debug=True)
    assert "conflict" not in caplog.text
