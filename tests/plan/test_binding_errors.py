import pytest


def test_an_error_shows_the_place_and_the_fix(error_of):
    assert str(error_of("v = LOAD 'v' AS (user, revenue);\nslim = FOREACH v GENERATE reveneu;")) == (
        "t.pig:4:27: `v` has no field `reveneu`; did you mean `revenue`?\n"
        "  4 | slim = FOREACH v GENERATE reveneu;\n"
        "    |                           ^^^^^^^"
    )


@pytest.mark.parametrize(
    ("script", "underlined", "words"),
    [
        ("DUMP A;", "A", "there is no relation `A`; did you mean `a`?"),
        ("c = FILTER a BY zzz > 1;", "zzz", "the fields are `i`, `s`, `t`, `b`, `m`, `u`"),
        ("c = FILTER n BY i > 1;", "i", "it has no schema; use a position"),
        ("c = FOREACH a GENERATE $6;", "$6", "the last is `$5`"),
        ("c = FOREACH a GENERATE t.z;", "z", "`t` has no field `z`"),
        ("c = FOREACH a GENERATE upper(s);", "upper", "did you mean `UPPER`?"),
        ("c = FOREACH a GENERATE COUNT(a);", "a", "GROUP it first"),
        ("c = FOREACH a GENERATE s + 1;", "s", "join text with CONCAT"),
        ("c = FOREACH a GENERATE i + (1);", "(1)", "a constant in parentheses is a tuple"),
        ("c = FOREACH a GENERATE 3000000000;", "3000000000", "add an `L`"),
        ("c = FOREACH a GENERATE m.k;", "m", "look a key up with `#'key'`"),
        ("c = FOREACH a GENERATE s .. i;", "s .. i", "ends before it starts"),
        ("c = FOREACH a GENERATE i, s AS i;", "s AS i", "two fields named `i`"),
        ("c = FOREACH a GENERATE (i > 1 ? i : s);", "s", "the branches must have one type"),
        ("c = FOREACH a GENERATE FLATTEN(b) AS z;", "AS z", "this names 1 field, but the value has 2"),
        ("c = FOREACH a { d = DISTINCT i; GENERATE d; }", "i", "a nested operator takes a bag"),
        ("c = FILTER a BY i == '1';", "i == '1'", "cannot compare an int and a chararray"),
        ("c = FILTER a BY i;", "i", "expected a condition"),
        ("c = LIMIT a -1;", "-1", "not negative"),
        ("c = LIMIT a i;", "i", "LIMIT cannot depend on its own input"),
        ("c = LIMIT a 2.5;", "2.5", "an int or a long"),
        ("c = SAMPLE a 'half';", "'half'", "a share from 0 to 1"),
        ("c = FOREACH n GENERATE a.(i, s);", "a.(i, s)", "one field at a time"),
        ("c = FOREACH n GENERATE a.z;", "z", "`a` has no field `z`"),
        ("c = FOREACH a { d = FILTER b BY n > i; GENERATE d; }", "i", "sees only the fields of `b`"),
        ("c = FOREACH a { d = zzz + 1; GENERATE d; }", "zzz", "`a` has no field `zzz`"),
        ("c = FOREACH a { d = CROSS b, b; GENERATE d; }", "b", "two fields named `b::k`"),
        ("c = FOREACH a { d = DISTINCT b; GENERATE d; } DUMP c::d;", "c::d", "only DESCRIBE"),
        ("c = CUBE a BY CUBE(i, s), ROLLUP($0);", "$0", "a dimension already"),
        ("c = CUBE a BY CUBE(b);", "b", "a bag cannot be a dimension"),
        ("c = CUBE n BY CUBE(*);", "*", "list the dimensions by position"),
        ("c = UNION ONSCHEMA a, n;", "n", "`n` has no schema"),
        ("c = JOIN a BY i FULL, (FILTER a BY i > 0) BY i USING 'bloom';", "'bloom'", "cannot be FULL"),
        ("c = GROUP a BY i + 1 USING 'collected';", "'collected'", "plain fields"),
        ("c = GROUP a BY ALL;", "ALL", "ALL takes no BY"),
        ("c = FOREACH a GENERATE i; d = JOIN a BY i, c BY i; e = ORDER d BY i;", "i", "write `a::i` or `c::i`"),
        ("c = FOREACH a GENERATE i; d = JOIN a BY s, c BY $0;", "$0", "cast one to the other's type"),
        ("c = JOIN a BY i LEFT, n BY $0;", "n", "needs a schema"),
        ("c = JOIN a BY i, n BY $0 USING 'replicate';", "'replicate'", "did you mean `replicated`?"),
        ("c = JOIN n BY $0 RIGHT, a BY i USING 'repl';", "'repl'", "inner or LEFT"),
        ("c = FOREACH a GENERATE i; d = FOREACH a GENERATE s; e = UNION c, d;", "d", "before the UNION"),
        ("c = LOAD 'hdfs://asia/x';", "'hdfs://asia/x'", "there is no site `asia`"),
        ("c = LOAD 'x,,y';", "'x,,y'", "a path is empty"),
        ("c = LOAD 'x' USING pigstorage();", "pigstorage", "did you mean `PigStorage`?"),
    ],
)
def test_mistakes(error_of, script, underlined, words):
    error = error_of(script)
    assert error.span.source.text[error.span.start : error.span.end] == underlined
    assert words in error.message


@pytest.mark.parametrize(
    ("script", "feature"),
    [
        ("ILLUSTRATE a;", "ILLUSTRATE"),
        ("c = LOADX 'x';", "LOADX"),
        ("STOREX a INTO 'x';", "STOREX"),
        ("c = GDJOIN a BY i, n BY $0;", "GDJOIN"),
        ("c = ORDER a BY i USING com.acme.Compare;", "ORDER"),
        ("c = MAPREDUCE 'x.jar' STORE a INTO 'in' LOAD 'out';", "MAPREDUCE"),
        ("c = FOREACH a GENERATE com.acme.Clean(s);", "the Java function `com.acme.Clean`"),
        ("c = GROUP a BY i PARTITION BY com.acme.P;", "the Java partitioner `com.acme.P`"),
    ],
)
def test_what_cannot_be_run_is_refused_by_name(error_of, script, feature):
    named, refusal, _ = error_of(script).message.partition(" is not supported")
    assert refusal
    assert feature in named


def test_aliases_that_double_at_each_step_are_an_error(error_of):
    block = "x = i;" + "x = x + x;" * 40
    assert "split the FOREACH" in error_of(f"c = FOREACH a {{ {block} GENERATE x; }}").message
