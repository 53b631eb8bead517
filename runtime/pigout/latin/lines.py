"""Reads the statements that Pig's shell takes as a line of words."""

import re
from collections.abc import Sequence

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.latin.constants import read_text
from pigout.latin.extents import FILE_COMMANDS, QUOTED
from pigout.latin.refusals import refused_command
from pigout.latin.tokens import Token
from pigout.source import SourceError, Span

_SCRIPT_OPTIONS = {"-param": True, "-param_file": True}
_EXPLAIN_OPTIONS = _SCRIPT_OPTIONS | {"-script": True, "-out": True, "-brief": False, "-dot": False, "-xml": False}
"""Each option, and whether it takes a value."""


def read_line(line: Token) -> syntax.Written:
    name, span, words = line.text.lower(), line.span, [_word(each) for each in line.words]
    match name, words:
        case "sh", _:
            return syntax.Command(span, name, tuple(map(_shell_word, line.words)))
        case _ if name in FILE_COMMANDS:
            return syntax.Command(span, name, tuple(words))
        case "dump" | "describe", [_, extra, *_]:
            raise SourceError(f"{name.upper()} takes one alias", extra.span)
        case "dump" | "describe", _:
            alias = syntax.Name(words[0].span, words[0].value) if words else syntax.Name(span, "@")
            return syntax.Dump(span, alias) if name == "dump" else syntax.Describe(span, alias)
        case "quit", _:
            return syntax.Quit(span)
        case "set", _:
            return _set(span, words)
        case "register", _:
            return _register(span, words)
        case "exec" | "run", _:
            options, rest = _options(name, line.words, _SCRIPT_OPTIONS)
            if len(rest) > 1 or (not rest and (options or name == "run")):
                raise SourceError(f"write `{name} [-param NAME=VALUE] [-param_file FILE] SCRIPT`", span)
            return _inclusion(span, rest[0], options, name == "exec") if rest else syntax.Exec(span, ())
        case "explain", _:
            return _explain(span, line.words)
    raise refused_command(name, span)


def _word(word: Token) -> syntax.Text:
    """Pig reads no escape here but Java's `\\u`."""
    is_quoted = re.fullmatch(rf'{QUOTED}|"[^"]*"', word.text)
    text = word.text[1:-1] if is_quoted else word.text
    return syntax.Text(word.span, re.sub(r"\\u(?![dD][89a-fA-F])([0-9A-Fa-f]{4})", lambda m: chr(int(m[1], 16)), text))


def _shell_word(word: Token) -> syntax.Text:
    """Pig takes off single quotes before the shell sees them, which is how a script passes `;` or `--flag`."""
    return syntax.Text(word.span, read_text(word) if re.fullmatch(QUOTED, word.text) else word.text)


def _set(span: Span, words: Sequence[syntax.Text]) -> syntax.Set | syntax.ShowSetting:
    for word in words[:2]:
        if word.value == "=" or (word is words[0] and "=" in word.value):
            raise SourceError("write `SET name value;`, with no `=`", word.span)
    if len(words) > 2:
        raise SourceError("SET takes one value; put quotes around a value with spaces", words[2].span)
    if len(words) == 2:
        return syntax.Set(span, *words)
    return syntax.ShowSetting(span, words[0] if words else None)


def _register(span: Span, words: Sequence[syntax.Text]) -> syntax.Register:
    names = [syntax.Name(word.span, word.value) for word in words[1:]]
    match [name.text.upper() for name in names]:
        case [] if words:
            return syntax.Register(span, words[0], None, None)
        case ["USING", _]:
            return syntax.Register(span, words[0], names[1], None)
        case ["USING", _, "AS", _] if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", names[3].text):
            return syntax.Register(span, words[0], names[1], names[3])
    raise SourceError("write `REGISTER 'file.py' USING jython AS name;`, on one line", span)


def _options(
    command: str, words: Sequence[Token], known: dict[str, bool]
) -> tuple[dict[str, list[syntax.Text]], list[syntax.Text]]:
    options: dict[str, list[syntax.Text]] = {}
    rest = []
    pending = iter(words)
    for word in pending:
        option = word.text.lower()
        if not option.startswith("-"):
            rest.append(_word(word))
        elif option not in known:
            raise SourceError(f"`{command}` has no option `{word.text}`{suggestion(option, known)}", word.span)
        elif value := next(pending, None) if known[option] else word:
            options.setdefault(option, []).append(_word(value))
        else:
            raise SourceError(f"`{word.text}` needs a value", word.span)
    return options, rest


def _inclusion(span: Span, path: syntax.Text, options: dict[str, list[syntax.Text]], apart: bool) -> syntax.Inclusion:
    return syntax.Inclusion(span, path, tuple(options.get("-param", ())), tuple(options.get("-param_file", ())), apart)


def _explain(span: Span, words: Sequence[Token]) -> syntax.Explain | syntax.ExplainScript:
    options, rest = _options("EXPLAIN", words, _EXPLAIN_OPTIONS)
    if "-xml" in options:
        message = "`EXPLAIN -xml` is not supported; `pigout-runtime explain --json` gives the plan to programs"
        raise SourceError(message, options["-xml"][0].span)
    if len(rest) > 1:
        raise SourceError("EXPLAIN takes one alias", rest[1].span)
    alias = syntax.Name(rest[0].span, rest[0].value) if rest else None
    explain = syntax.Explain(span, alias, None, "-dot" in options, options["-out"][-1] if "-out" in options else None)
    if "-script" in options:
        return syntax.ExplainScript(span, explain, _inclusion(span, options["-script"][-1], options, apart=True))
    return explain
