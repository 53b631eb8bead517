"""Says why a token does not fit, and what the user probably meant."""

from collections.abc import Sequence
from difflib import get_close_matches

from pigout.latin.refusals import refusal
from pigout.latin.tokens import END, STRAY, TYPE_NAMES, WORD_CLASSES, Token
from pigout.source import SourceError, Span

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_OPERATORS = (
    *("LOAD", "FOREACH", "FILTER", "GROUP", "COGROUP", "JOIN", "UNION", "DISTINCT", "ORDER", "LIMIT"),
    *("CROSS", "CUBE", "RANK", "SAMPLE", "STREAM"),
)
_COMMANDS = ("STORE", "SPLIT", "DUMP", "DESCRIBE", "DEFINE", "ASSERT", "IMPORT", "REGISTER", "EXPLAIN", "MKDIR")
_CONTINUATIONS = {"+", "-", "*", "/", "%", "?", "#", ".", "..", "(", "AND", "OR", "IS", "IN", "MATCHES", "COMPARATOR"}
_CLASSES = {
    "NAME": "a name",
    "POSITION": "a position such as `$0`",
    "NUMBER": "a number",
    "TEXT": "text in single quotes",
    "SCALAR_TYPE": "a type",
    "COMMAND": "a command in backticks",
    "BODY": "the macro's statements in braces",
}
_OTHER_SPELLINGS = {"<>": "!=", "&&": "AND", "||": "OR", "!": "NOT"}
_OTHER_TYPES = {"string": "chararray", "text": "chararray", "varchar": "chararray", "integer": "int", "bigint": "long"}


def diagnose(seen: Sequence[Token], token: Token, expected: set[str]) -> SourceError:
    """`seen` are the tokens before `token`, and `expected` the kinds that would have fitted in its place."""
    statement = _last_statement(seen)
    return (
        refusal(statement, token, expected)
        or _stray(token)
        or _wrong_first_word(statement, token)
        or _unfinished(seen, token, expected)
        or _unexpected(statement, token, expected)
    )


def _last_statement(seen: Sequence[Token]) -> Sequence[Token]:
    start = depth = 0
    for index, token in enumerate(seen):
        depth += (token.kind in _CLOSERS) - (token.kind in _CLOSERS.values())
        before = seen[index - 1].kind if index else ""
        ends_block = token.kind == "}" and (before == ";" or _has_block(seen[start:index]))
        ends_dump = before in ("DUMP", "DESCRIBE") and token.kind != "("
        if depth == 0 and (token.kind in (";", "LINE", "BODY") or ends_block or ends_dump):
            start = index + 1
    return seen[start:]


def _has_block(statement: Sequence[Token]) -> bool:
    kinds = [each.kind for each in statement]
    return "GENERATE" in kinds and "{" in kinds[: kinds.index("GENERATE")]


def _stray(token: Token) -> SourceError | None:
    text = token.text
    if token.kind != STRAY:
        return None
    if text == "'":
        message = "this quote is not closed on its line; add a `'`"
    elif text == "/*":
        message = "this comment is never closed; add a `*/`"
    elif text[0] == '"' and len(text) > 1:
        message = f"text goes in single quotes; write `'{text[1:-1]}'`"
    elif text in '"‘’“”':
        message = "text goes in plain single quotes; write `'`"
    elif text in _OTHER_SPELLINGS:
        message = f"`{text}` is not an operator; write `{_OTHER_SPELLINGS[text]}`"
    elif text[0].isalnum() or text[0] == "_":
        message = "a name starts with a letter and has only the letters A to Z, digits and `_`"
    else:
        message = f"unexpected character {f'`{text}`' if text.isprintable() else f'U+{ord(text):04X}'}"
    return SourceError(message, token.span)


def _wrong_first_word(statement: Sequence[Token], token: Token) -> SourceError | None:
    """A misspelt operator or command is read as an alias, so parsing stops one token later."""
    kinds = [each.kind for each in statement]
    is_first = kinds == ["NAME"]
    if not is_first and (kinds[-2:] not in (["=", "NAME"], ["=>", "NAME"]) or token.kind == END):
        return None
    word = statement[-1]
    if token.span.line != word.span.line and not is_first:
        return None
    if is_first and word.text.upper() in _OPERATORS:
        return SourceError(f"the result needs an alias; write `name = {word.text} ...`", word.span)
    if meant := _nearest(word.text.upper(), _COMMANDS if is_first else _OPERATORS):
        return SourceError(f"`{word.text}` is not a keyword; did you mean `{meant}`?", word.span)
    if not is_first and token.kind in ("NAME", "TEXT", "@"):
        return SourceError(f"`{word.text}` is not an operator; expected {_either(_OPERATORS)}", word.span)
    return None


def _unfinished(seen: Sequence[Token], token: Token, expected: set[str]) -> SourceError | None:
    if not seen:
        return None
    last = seen[-1].span
    if ";" in expected and "DUMP" not in expected and seen[-1].kind != ";":
        starts_line = "\n" in last.source.text[last.end : token.span.start]
        starts_statement = starts_line and token.kind in ("NAME", "=>") and not _meant(token, expected)
        if token.kind in (END, "}") or starts_statement:
            return SourceError("expected `;` at the end of the statement", Span(last.source, last.end, last.end))
    opened: list[Token] = []
    for each in seen:
        if each.kind in _CLOSERS:
            opened.append(each)
        elif each.kind in _CLOSERS.values():
            opened.pop()
    if opened and token.kind in (END, ";") and (closer := _CLOSERS[opened[-1].kind]) in expected:
        return SourceError(f"this `{opened[-1].kind}` is never closed; add a `{closer}`", opened[-1].span)
    if not opened and token.kind in _CLOSERS.values():
        return SourceError(f"this `{token.kind}` closes nothing; remove it", token.span)
    if token.kind == END:
        return SourceError(f"the script ends too soon; expected {_described(expected)}", last)
    return None


def _unexpected(statement: Sequence[Token], token: Token, expected: set[str]) -> SourceError:
    if token.kind == "{" and "BODY" in expected:
        return SourceError("this `{` is never closed; add a `}`", token.span)
    if token.kind == "=" and "COMPARATOR" in expected:
        return SourceError("`=` gives a name; to compare, write `==`", token.span)
    # A misspelt GENERATE in a block is read as an alias, and a cast to an unknown type as a field in parentheses.
    if expected == {"="} and len(statement) > 1 and _nearest(statement[-1].text.upper(), ["GENERATE"]):
        return SourceError(f"`{statement[-1].text}` is not a keyword; did you mean `GENERATE`?", statement[-1].span)
    if [each.kind for each in statement[-3:]] == ["(", "NAME", ")"] and (meant := _type_meant(statement[-2].text)):
        return SourceError(f"`{statement[-2].text}` is not a type; did you mean `{meant}`?", statement[-2].span)
    fix = _fix(statement, token, expected)
    return SourceError(f"expected {_described(expected)}, not `{token.text}`{f'; {fix}' if fix else ''}", token.span)


def _fix(statement: Sequence[Token], token: Token, expected: set[str]) -> str | None:
    word, kinds = token.text.upper(), [each.kind for each in statement]
    if word == "NOT" and "IN" in expected:
        return "NOT goes before the whole condition, as in `NOT x IN (1, 2)`"
    if meant := _meant(token, expected):
        return f"did you mean `{meant}`?"
    if kinds[-1:] == [","] and word in (";", ")"):
        return "remove the last comma"
    if word == "USING" and "LOAD" in kinds and "AS" in kinds:
        return "USING goes before AS"
    if "BY" in expected and "BY" in kinds:
        return "several keys go in parentheses, as in `BY (a, b)`"
    if "DESC" in expected and word in _CONTINUATIONS:
        return "ORDER takes only fields, so compute the key in a FOREACH first"
    if not statement and word in ("#", "/"):
        return "a comment starts with `--`"
    if not statement and word == "%":
        return "the directives are `%declare` and `%default`"
    return None


def _meant(token: Token, expected: set[str]) -> str | None:
    if token.kind != "NAME":
        return None
    if "SCALAR_TYPE" in expected:
        return _type_meant(token.text)
    word = token.text.upper()
    keywords = sorted(kind for kind in expected - WORD_CLASSES if kind.isalpha())
    shuffled = (each for each in keywords if sorted(each) == sorted(word))
    return next(shuffled, None) or _nearest(word, keywords)


def _type_meant(word: str) -> str | None:
    return _OTHER_TYPES.get(word.lower()) or _nearest(word.lower(), TYPE_NAMES)


def _nearest(word: str, known: Sequence[str]) -> str | None:
    return next(iter(get_close_matches(word, known, n=1, cutoff=0.72)), None)


def _described(expected: set[str]) -> str:
    if "DUMP" in expected:
        return "a statement"
    if "=" in expected:
        return "`=` after an alias"
    if {"NUMBER", "@"} <= expected:
        return "an alias, a number or text in single quotes"
    if {"NUMBER", "NAME"} <= expected:
        return "an expression"
    if "LOAD" in expected:
        return "an operator such as LOAD or FOREACH"
    if "@" in expected:
        return "an alias"
    kinds = expected - {"CLASS_NAME", "LONG_TEXT", "PARALLEL", "PARTITION"}
    phrases = []
    if "+" in kinds:
        kinds -= _CONTINUATIONS
        phrases.append("an operator")
    if "SCALAR_TYPE" in kinds:
        kinds -= {"TUPLE", "BAG", "MAP", *_CLOSERS}
    return _either([*(_CLASSES.get(kind, kind if kind.isalpha() else f"`{kind}`") for kind in sorted(kinds)), *phrases])


def _either(choices: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(choices[:-1]), choices[-1]]))
