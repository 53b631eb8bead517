"""The grammar's LALR tables. Lark takes longer to build them than a small script takes to run, so they are cached."""

import contextlib
import hashlib
import os
from functools import cache
from pathlib import Path

import msgspec


class Reduction(msgspec.Struct, frozen=True, array_like=True):
    symbol: str
    size: int
    builder: str
    layout: tuple[int | None, ...]
    """The parts that the builder gets, by index; None for a missing option."""
    gives_way: bool
    """Whether an only part stands for the whole."""


class Tables(msgspec.Struct, frozen=True):
    actions: tuple[dict[str, int], ...]
    """For each state and symbol, the next state, or the complement (`~`) of a reduction's index."""
    reductions: tuple[Reduction, ...]
    first_state: int
    last_state: int


@cache
def tables() -> Tables:
    here = Path(__file__)
    grammar = here.with_name("grammar.lark").read_bytes()
    path = _cache_path(hashlib.sha256(grammar + here.read_bytes()).hexdigest()[:16])
    if path is None:
        return _build(grammar.decode())
    with contextlib.suppress(OSError, msgspec.DecodeError):
        digest, _, data = path.read_bytes().partition(b"\n")
        if digest == _digest(data):
            return msgspec.json.decode(data, type=Tables)
    built = _build(grammar.decode())
    data = msgspec.json.encode(built)
    # A reader that meets a half-written file sees a wrong digest, and builds the tables itself.
    with contextlib.suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.write_bytes(_digest(data) + b"\n" + data)
    return built


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()


def _cache_path(version: str) -> Path | None:
    for folder in (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")):
        if os.path.isabs(folder):
            return Path(folder, "pigout-runtime", f"grammar-{version}")
    return None


def _build(grammar: str) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="basic", maybe_placeholders=True)
    table = lark.parse_interactive("").parser_state.parse_conf.parse_table
    punctuation = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    numbers = {rule: number for number, rule in enumerate(lark.rules)}

    def symbol_name(name: str) -> str:
        return punctuation.get(name) or (name.lstrip("_") if name.isupper() else name)

    reductions = []
    for rule in lark.rules:
        indices = iter(range(len(rule.expansion)))
        layout = [None if gap else next(indices) for gap in rule.options.empty_indices or [False] * len(rule.expansion)]
        hidden = {
            index
            for index, part in enumerate(rule.expansion)
            if part.is_term and not rule.options.keep_all_tokens and symbol_name(part.name) != part.name
        }
        reductions.append(
            Reduction(
                symbol=str(rule.origin.name),
                size=len(rule.expansion),
                builder=str(rule.alias or rule.origin.name),
                layout=tuple(index for index in layout if index not in hidden),
                gives_way=rule.options.expand1 and not rule.alias,
            )
        )
    actions = tuple(
        {
            symbol_name(str(name)): target if action is Shift else ~numbers[target]
            for name, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    )
    return Tables(actions, tuple(reductions), table.start_states["start"], table.end_states["start"])
