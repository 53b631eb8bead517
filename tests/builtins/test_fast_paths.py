"""What DuckDB computes is what the function's Python definition gives."""

import random

import pytest

from pigout_streaming.builtins import bags, java_format, mathematics, patterns, strings
from pigout_streaming.builtins.contract import BadCall
from pigout_streaming.builtins.function import NoAnswer
from tests.builtins.calls import DOUBLE, INT, TEXT, bag_of, bind, column, constant

PATTERN_PARTS = r"""
    a a b é , . . * + ? *? +? {2} {1,2} | ( ) (a) (b*) (a|ab) (?:a|b,) (?i) (?m) (?s) [ab] [^a] ^ $ \b \B \w \W \s \z
""".split()  # noqa: SIM905


def random_texts(chance, count, longest=6):
    alphabets = ["ab,", "aabAB, \t\n\r\0", "ab, éßİ\u0301\u2028🙂"]
    return ["".join(chance.choices(chance.choice(alphabets), k=chance.randint(0, longest))) for _ in range(count)]


def defined(definition, *columns):
    def answer(*values):
        try:
            return definition(*values)
        except NoAnswer:
            return None

    return list(map(answer, *columns))


@pytest.mark.parametrize(
    ("name", "definition", "types"),
    [
        ("SUBSTRING", strings.substring, (INT, INT)),
        ("INDEXOF", strings.index_of, (TEXT, INT)),
        ("LAST_INDEX_OF", strings.last_index_of, (TEXT,)),
        ("EqualsIgnoreCase", strings.equals_ignoring_case, (TEXT,)),
        ("UCFIRST", strings.upper_first, ()),
        ("LCFIRST", strings.lower_first, ()),
        ("UPPER", str.upper, ()),
        ("LOWER", str.lower, ()),
        ("TRIM", lambda text: text.strip("".join(map(chr, range(33)))), ()),
        ("LTRIM", lambda text: text.lstrip(" "), ()),
        ("RTRIM", lambda text: patterns.replace(text, "(?<! ) +$", ""), ()),
        ("SIZE", lambda text: len(text.encode("utf-16-le")) // 2, ()),
    ],
)
def test_text_function(evaluate, name, definition, types):
    chance, rows = random.Random(name), 3000
    inputs = [(TEXT, random_texts(chance, rows))] + [
        (type_, random_texts(chance, rows, 2) if type_ == TEXT else chance.choices(range(-1, 8), k=rows))
        for type_ in types
    ]
    call = bind(name, *(column(index, type_) for index, (type_, _) in enumerate(inputs)))
    assert evaluate(call, *inputs) == defined(definition, *(values for _, values in inputs))


@pytest.mark.parametrize("seed", range(60))
def test_constant_pattern(evaluate, seed):
    chance = random.Random(seed)
    texts = random_texts(chance, 100)
    while True:
        pattern = "".join(chance.choices(PATTERN_PARTS, k=chance.randint(1, 4)))
        # The flag keeps MATCHES from the automaton, whose reading is not Java's.
        cases = [
            ("MATCHES", patterns.matches, "(?-i)" + pattern),
            ("REPLACE", patterns.replace, pattern, r"<$0\\>"),
            ("REGEX_EXTRACT", patterns.extract, pattern, chance.randint(0, 1)),
            ("REGEX_EXTRACT_ALL", patterns.extract_all, pattern),
            ("REGEX_SEARCH", patterns.search, pattern if "(a" in pattern else f"({pattern})"),
            ("STRSPLIT", patterns.split, pattern, chance.randint(-1, 2)),
        ]
        try:
            calls = [bind(name, column(0, TEXT), *map(constant, given)) for name, _, *given in cases]
            break
        except BadCall:
            continue
    for (name, definition, *given), answers in zip(cases, evaluate.columns(calls, (TEXT, texts)), strict=True):
        assert answers == [definition(text, *given) for text in texts], (name, given)


@pytest.mark.parametrize("delimiters", [",", ", a", "🙂\0"])
def test_tokenize(evaluate, delimiters):
    texts = random_texts(random.Random(0), 1000)
    answers = evaluate(bind("TOKENIZE", column(0, TEXT), constant(delimiters)), (TEXT, texts))
    assert answers == [strings.tokenize(text, delimiters) for text in texts]


def test_bag_to_string(evaluate):
    chance, type_ = random.Random(0), bag_of(a=TEXT, b=TEXT)
    given = [[tuple(random_texts(chance, 2, 1)) for _ in range(chance.randint(0, 3))] for _ in range(500)]
    answers = evaluate(bind("BagToString", column(0, type_), constant("'")), (type_, given))
    assert answers == [bags.join_fields(bag, "'") for bag in given]


@pytest.mark.parametrize("digits", [0, 1, 2, 6, 15])
def test_rounding(evaluate, digits):
    chance = random.Random(digits)
    numbers = [round(chance.uniform(-1, 1) * 10 ** chance.randint(-4, 14), chance.randint(0, 8)) for _ in range(3000)]
    format_ = f"%+012.{digits}f"
    calls = [
        bind("ROUND_TO", column(0, DOUBLE), constant(digits)),
        bind("SPRINTF", constant(format_), column(0, DOUBLE)),
    ]
    rounded, printed = evaluate.columns(calls, (DOUBLE, numbers))
    assert list(map(repr, rounded)) == [repr(mathematics.round_to(number, digits, 6)) for number in numbers]
    (specifier,) = java_format.parse(format_, (DOUBLE,))
    assert printed == [java_format.render(specifier, number) for number in numbers]
