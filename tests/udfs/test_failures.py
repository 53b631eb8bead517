"""What is wrong with the user's code is told in its own files and lines."""

import pytest

JYTHON = "REGISTER 'f.py' USING jython AS f;"


def test_a_failure_shows_the_traceback_and_the_row(project):
    project.write("helper.py", "def share(n):\n    print 'dividing'\n    return 10L / n\n")
    project.write("f.py", "import helper\n\n@outputSchema('n:int')\ndef share(name, n):\n    return helper.share(n)\n")
    finished = project.generate("f.share(name, n)")
    assert finished.status == 1
    assert finished.err.endswith(
        "failed: `share` failed: ZeroDivisionError: integer division or modulo by zero\n"
        "The row's arguments: ('çy', 0)\n"
        "Traceback, with the most recent call last:\n"
        '  File "f.py", line 5, in share\n'
        "    return helper.share(n)\n"
        '  File "helper.py", line 3, in share\n'
        "    return 10L / n\n"
    )
    assert not (project.sites.folder / "c/out").exists()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("sys.exit(3)", "it called sys.exit(3)"),
        ("os._exit(3)", "its process died"),
        ("os.kill(os.getpid(), 9)", "its process died"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt"),
        ("return go(n)", "RecursionError"),
        ("return 2 ** 31", "it returned 2147483648 where its schema says int"),
        ("return 1.5", "it returned 1.5 where its schema says int"),
        ("return [n]", "where its schema says int"),
    ],
)
def test_a_run_fails_whatever_the_function_does(project, body, message):
    project.write("f.py", f"import os, sys\n@outputSchema('n:int')\ndef go(n):\n    {body}\n")
    finished = project.generate("f.go(n) + 1")
    assert finished.status == 1
    assert message in finished.err
    assert len(finished.err) < 3000


@pytest.mark.parametrize(
    ("source", "register", "messages"),
    [
        ("print 'a'\ndef go(n):\n    return n +\n", JYTHON, ["SyntaxError", 'File "f.py", line 3']),
        ("x = 1\nimport absent\n", JYTHON, ["No module named 'absent'", 'File "f.py", line 2']),
        ("import os\nos._exit(4)", JYTHON, ["its process died, with status 4"]),
        (b"x = 1\ny = 2\nz = '\xe9'", JYTHON, ["save the file as UTF-8", "line 3"]),
        ("from java.util import Date", JYTHON, ["importing Java classes is not supported", "java.util import Date"]),
        ("def go(n):\n    import java.net.URL", JYTHON, ["importing Java's `java.net.URL` is not supported"]),
        (b"\n\n@outputSchema('n:integer')\ndef go(n): pass", JYTHON, ["f.py:3: `n:integer`", "not a schema"]),
        ("@outputSchemaFunction('s')\ndef go(n): pass", JYTHON, ["names `s`, which the file does not define"]),
        ("def go(a, b): pass", JYTHON, ["`go` (f.py:1) takes 2 arguments, but would get 1"]),
        ("def goo(n): pass", JYTHON, ["`f` has no `go`; did you mean `goo`?"]),
        ("", "REGISTER 'g.py' USING jython AS f;", ["cannot read `g.py`: it is not in the working folder"]),
        ("", "REGISTER 'f.js' USING javascript AS f;", ["the script engine `javascript` is not supported"]),
        ("", "REGISTER 'f.py';", ["write `REGISTER 'f.py' USING jython AS name;`"]),
    ],
)
def test_unusable_code_is_refused_before_anything_runs(project, source, register, messages):
    project.write("f.py", source)
    finished = project.generate("f.go(n)", register)
    assert finished.status == 2
    assert finished.err.startswith("script.pig:")
    assert [message for message in messages if message not in finished.err] == [], finished.err


def test_a_tuple_of_another_width_is_fitted_with_a_warning(project):
    project.write("f.py", "@outputSchema('t:(a:int, b:int)')\ndef go(n): return (7, 8, 9)[:n + 1]")
    finished = project.generate("FLATTEN(f.go(n))")
    assert project.answer(finished) == ["7\t", "7\t8", "7\t8"]
    assert "`go` returned a tuple of width 3, which was cut or padded to 2" in finished.err
