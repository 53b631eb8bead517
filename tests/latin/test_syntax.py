import pytest

from pigout.latin import parse, syntax
from pigout.source import Source, SourceError


def parsed(text):
    return parse(Source("t.pig", text), {})


def error_of(text):
    with pytest.raises(SourceError) as caught:
        parsed(text)
    return caught.value


def generated(text):
    return [each.item for each in parsed(f"b = FOREACH a GENERATE {text};")[0].value.generated]


def test_a_missing_semicolon_is_shown_where_it_belongs():
    assert str(error_of("a = LOAD 'x' -- input\nSTORE a INTO 'y';")) == (
        "t.pig:1:13: expected `;` at the end of the statement\n  1 | a = LOAD 'x' -- input\n    |             ^"
    )


@pytest.mark.parametrize(
    ("script", "underlined", "words"),
    [
        ("b = FILTR a BY i > 1;", "FILTR", "did you mean `FILTER`?"),
        ("STOR a INTO 'o';", "STOR", "did you mean `STORE`?"),
        ("b = FOREACH a GENRATE i;", "GENRATE", "did you mean `GENERATE`?"),
        ("b = FOREACH a { GENRATE i; }", "GENRATE", "did you mean `GENERATE`?"),
        ("b = FILTER a BY p ADN q;", "ADN", "did you mean `AND`?"),
        ("b = FILTER a WHERE i > 1;", "WHERE", "expected BY, not `WHERE`"),
        ("b = FILTER a BY i = 1;", "=", "write `==`"),
        ("b = FILTER a BY i <> 1;", "<>", "write `!=`"),
        ("b = FILTER a BY i NOT IN (1);", "NOT", "NOT goes before the whole condition"),
        ('b = FILTER a BY s == "x";', '"x"', "write `'x'`"),
        ("b = LOAD ‘x’;", "‘", "plain single quotes"),
        ("b = LOAD 'x;\nDUMP b;", "'", "not closed on its line"),
        ("/* a remark", "/*", "add a `*/`"),
        ("# a remark", "#", "a comment starts with `--`"),
        ("b = FOREACH a GENERATE (i + 1;", "(", "add a `)`"),
        ("b = FOREACH a { GENERATE i;", "{", "add a `}`"),
        ("b = FOREACH a GENERATE i);", ")", "closes nothing"),
        ("b = FOREACH a GENERATE i, ;", ";", "remove the last comma"),
        ("b = FOREACH a GENERATE (string)i;", "string", "did you mean `chararray`?"),
        ("b = LOAD 'x' AS (k:integer);", "integer", "did you mean `int`?"),
        ("b = LOAD 'x' AS (k) USING PigStorage();", "USING", "USING goes before AS"),
        ("b = GROUP a BY p, q;", ";", "several keys go in parentheses"),
        ("FILTER a BY i > 1;", "FILTER", "needs an alias"),
        (r"b = FILTER a BY s MATCHES '\d+';", r"'\d+'", r"write `\\d`"),
        ("b =", "=", "the script ends too soon"),
    ],
)
def test_mistakes(script, underlined, words):
    error = error_of(script)
    assert script[error.span.start : error.span.end] == underlined
    assert words in error.message


@pytest.mark.parametrize("word", ["group", "user", "timestamp", "action", "year", "rank", "all", "store", "end", "set"])
def test_a_word_is_a_keyword_only_where_one_fits(word):
    assign, dump = parsed(f"{word} = foreach {word} Generate {word} aS {word}; DUMP {word}")
    (item,) = assign.value.generated
    assert {assign.alias.text, item.item.text, item.schema.fields[0].name, dump.input.text} == {word}


def test_constants():
    items = generated(r"007, 2L, 1.5f, 1e3, .5, TRUE, null, 'it\'s\t\u00e9\uD83D\uDE42\\n'")
    assert [(item.text, item.type) for item in items] == [
        ("7", "int"),
        ("2", "long"),
        ("1.5", "float"),
        ("1E3", "double"),
        (".5", "double"),
        ("true", "boolean"),
        (None, "bytearray"),
        ("it's\té🙂\\n", "chararray"),
    ]


def test_a_dotted_name_is_a_function_only_before_a_parenthesis():
    call, fields = generated("org.apache.pig.builtin.SIZE(x), t.u.(v, w)")
    assert call.function.text == "org.apache.pig.builtin.SIZE"
    assert isinstance(fields.owner, syntax.Dereference)


def test_nesting_has_a_limit_and_parentheses_do_not_count():
    assert generated("(" * 5000 + "x" + ")" * 5000)[0].text == "x"
    assert "levels deep" in error_of(f"b = FILTER a BY {'NOT ' * 5000} x;").message
    assert "levels deep" in error_of(f"b = LOAD 'x' AS (t:{'(' * 5000}int{')' * 5000});").message


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("rmf a b;rmf c", [["a", "b"], ["c"]]),
        ("fs -rm -r /data/* x--y -- a remark\nls /*/part-*", [["-rm", "-r", "/data/*", "x--y"], ["/*/part-*"]]),
        ("cp 'a b;' /* a remark */ hdfs://b/{x,y}", [["a b;", "hdfs://b/{x,y}"]]),
        ("%declare d e\nls /a/* $d/*/x it's $d", [["/a/*", "e/*/x", "it's", "e"]]),
        ("""#!/usr/bin/env pig\nsh bash -c "a; b" '--c'""", [["bash", "-c", '"a; b"', "--c"]]),
    ],
)
def test_a_command_ends_with_its_line_or_a_semicolon(script, words):
    assert [[word.value for word in command.words] for command in parsed(script)] == words


@pytest.mark.parametrize(
    "script",
    [
        "REGISTER lib/*.jar\nREGISTER 'f.py' USING org.apache.pig.scripting.jython.JythonScriptEngine AS f",
        "DEFINE c `sort --key 2 'x'` INPUT(stdin USING PigStorage(',')) SHIP() STDERR('d' LIMIT 3);",
        r"DEFINE f org.a.Outer\$Inner('x'); b = FOREACH a GENERATE org.a.Outer\$Inner(x), ns.f(y);",
        'STORE a INTO \'o\' USING AvroStorage(\'schema\', \'{"doc": "a -- b",\n"type": "int"}\') PARALLEL 2;',
        "b = LOAD 'x' AS (datetime:chararray, input, sample, m:map[v:int]); c = LOAD 'y' AS ();",
        "cube = rank; run = cube; cat = FOREACH run GENERATE m#null,\ncat AS ls;",
        "b = FOREACH a { c = DISTINCT x; GENERATE c } DUMP",
    ],
)
def test_spellings_of_real_scripts(script):
    assert parsed(script)[-1].span.end >= len(script) - 1


@pytest.mark.parametrize(
    ("script", "name"),
    [
        ("b = MAPREDUCE 'w.jar' STORE a INTO 'i' LOAD 'o' `Main`;", "MAPREDUCE"),
        ("b = NATIVE 'w.jar' STORE a INTO 'i' LOAD 'o';", "NATIVE"),
        ("b = ORDER a BY x USING org.a.Comparator;", "ORDER with a comparison function"),
        ("b = FOREACH a GENERATE INVOKE&Integer.valueOf(x);", "INVOKE"),
        ("ILLUSTRATE a;", "ILLUSTRATE"),
        ("sql drop table t;", "`sql`"),
        ("EXPLAIN -xml a", "`EXPLAIN -xml`"),
    ],
)
def test_what_is_left_out_is_refused_by_name(script, name):
    assert error_of(script).message.startswith(f"{name} is not supported")
