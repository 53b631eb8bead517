import pytest

from pigout.errors import UsageError
from pigout.latin import parse
from pigout.latin.parameters import read_parameters
from pigout.latin.substitution import substitute
from pigout.source import Source, SourceError


@pytest.mark.parametrize(
    ("script", "expanded"),
    [
        ("$x ${x}y '$x/$x' $0 \\$x", "1 1y '1/1' $0 $x"),
        ("-- $no\n/* $no\n*/ '-- $x' -- it's $no", "-- $no\n/* $no\n*/ '-- 1' -- it's $no"),
        ("%default x 2\n%default y 3\n%default y 4\n$x $y", "1 3"),
        ("$x\n%declare x 2\n$x", "1\n\n2"),
        ("%DECLARE y 'a $x';\n%declare z \"${y}b\" -- a remark\n$z", "-- a remark\na 1b"),
        ("%declare y 's == \\'a\\tb\\''\n$y", "s == 'a\\tb'"),
        ("%default x `date`\n$x", "1"),
    ],
)
def test_substitution(script, expanded):
    assert substitute(Source("t.pig", script), {"x": "1"}).text.strip() == expanded


@pytest.mark.parametrize(
    ("script", "underlined", "words"),
    [
        ("a = LOAD '$inptu/x';", "$inptu", "pass `-p inptu=VALUE`"),
        ("a = LOAD '${inptu}';", "${inptu}", "did you mean `input`?"),
        ("%declare day `false`", "`false`", "exited with status 1"),
        ("%default day", "%default", "expected a name and a value"),
        ("%default d 1\na = LOAD '$input$empty' AZ x;", "AZ", "not `AZ`"),
        ("a = LOAD $input;", "$input", "expected text in single quotes"),
    ],
)
def test_errors_point_into_the_text_as_written(script, underlined, words):
    with pytest.raises(SourceError) as caught:
        parse(Source("t.pig", script), {"input": "/a/long/path", "empty": ""})
    assert script[caught.value.span.start : caught.value.span.end] == underlined
    assert words in caught.value.message


def test_words_win_over_files(tmp_path):
    file = tmp_path / "p.txt"
    file.write_text("# a remark\r\n\r\nroot = /a\r\nin='$root/b c'  # why\r\nnone =\r\nn=1", encoding="utf-16")
    assert read_parameters(["root=/r", "q='x=y'", "n=2", "n=3"], [Source.read(file)]) == {
        "root": "/r",
        "in": "/a/b c",
        "none": "",
        "q": "x=y",
        "n": "3",
    }


def test_malformed_parameters(tmp_path):
    with pytest.raises(UsageError, match="write `-p NAME=VALUE`"):
        read_parameters(["day"], [])
    (tmp_path / "p.txt").write_text("a = 1\nb = two words\n")
    with pytest.raises(SourceError, match=r"p\.txt:2:1: expected `NAME = VALUE`"):
        read_parameters([], [Source.read(tmp_path / "p.txt")])


def test_values_may_be_commands_and_may_use_one_another():
    file = Source("p.txt", "n = `expr 1 + 1`\npath = /a b/$n # why\nlong = 'x\ny'")
    found = read_parameters(["m=`echo $n$n`", "price=\\$n $other"], [file])
    assert found == {"n": "2", "path": "/a b/2", "long": "x\ny", "m": "22", "price": "$n $other"}
