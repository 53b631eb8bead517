"""Which Python a file is taken for, and what becomes of its printing."""

import os
import sys

import pytest

from pigout_streaming.model.user_code import Dialect, ShippedFile, UserFunction
from pigout_streaming.user_code import session
from pigout_streaming.user_code.shipment import unpacked
from pigout_streaming.user_code.sources import dialect_of

TWO, THREE = Dialect.PYTHON2, Dialect.PYTHON3


@pytest.mark.parametrize(
    ("source", "under_jython", "under_streaming_python"),
    [
        ("x = 1 / 2", TWO, THREE),
        ("print('a')", TWO, THREE),
        ("print 'a'", TWO, TWO),
        ("x = xrange(3)", TWO, TWO),
        ("import urlparse", TWO, TWO),
        ("long = 1.5\nx = long", TWO, THREE),
        ("try:\n    from urllib.parse import quote\nexcept ImportError:\n    from urlparse import unquote", TWO, THREE),
        ("x = f'{1}'", THREE, THREE),
        ("def f(x: int): pass", THREE, THREE),
        ("print('a', end='')", THREE, THREE),
        ("from urllib.parse import quote", THREE, THREE),
        ("from pigout_hooks import Loader", THREE, THREE),
    ],
)
def test_a_file_is_in_its_engines_dialect_unless_it_cannot_be(source, under_jython, under_streaming_python):
    assert (dialect_of(source.encode(), TWO), dialect_of(source.encode(), THREE)) == (
        under_jython,
        under_streaming_python,
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_windows_saves_it(project, encoding):
    project.write("f.py", "def half(n):\r\n\tprint n,\r\n\treturn n \\\r\n / 2".encode(encoding))
    assert project.answer(project.generate("f.half(n)")) == ["0", "0", "1"]


def test_python_3_under_jython(project):
    project.write("f.py", "def go(raw: bytes, n: int): return f'{raw.decode()} {raw.tostring()[0]} {n / 2}'")
    script = (
        "REGISTER 'f.py' USING jython;\nr = LOAD 'hdfs://a/rows' AS (a, n:int);\nDUMP (FOREACH r GENERATE go(a, n));"
    )
    assert project.submit(script).out == "(ann 97 0.5)\n(bo 98 1.0)\n"


def test_printing_never_reaches_standard_output(capfd):
    source = b"""
import os, sys
print 'loaded'
def go():
    print 'printed', repr(sys.stdin.read())
    sys.__stdout__.write('original\\n')
    os.system('echo child')
"""
    function, before = UserFunction("f.py", "go"), (os.getcwd(), sys.path[:], sys.stdout)
    with unpacked([ShippedFile("f.py", source, dialect=TWO)]), session.current().running(function):
        session.current().callable(function)()
    out, err = capfd.readouterr()
    assert (out, sorted(err.splitlines())) == ("", ["child", "loaded", "original", "printed ''"])
    assert (os.getcwd(), sys.path, sys.stdout) == before
