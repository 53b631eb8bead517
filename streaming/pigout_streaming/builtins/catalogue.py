"""Every function by name, on shelves. A shelf is imported only when the ones before it lack a name."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

from pigout_streaming.builtins import (
    aggregates,
    bags,
    chance,
    constructors,
    maps,
    mathematics,
    patterns,
    sizes,
    sprintf,
    strings,
)
from pigout_streaming.builtins.function import Function, Writer


@dataclass(frozen=True)
class Shelf:
    functions: Mapping[str, Function]
    writers: Mapping[str, Writer]
    """Also of the calls that binding makes, and that a script cannot name."""


def shelves() -> Iterator[Shelf]:
    yield _everyday()
    yield _dates()
    yield _rare()
    yield _piggybank()


def _shelf(functions: Mapping[str, Function], other_writers: Mapping[str, Writer]) -> Shelf:
    return Shelf(functions, {**{name: each.write for name, each in functions.items() if each.write}, **other_writers})


@cache
def _everyday() -> Shelf:
    functions = {
        **aggregates.FUNCTIONS,
        **bags.FUNCTIONS,
        **chance.FUNCTIONS,
        **constructors.FUNCTIONS,
        **maps.FUNCTIONS,
        **mathematics.FUNCTIONS,
        **patterns.FUNCTIONS,
        **sizes.FUNCTIONS,
        **sprintf.FUNCTIONS,
        **strings.FUNCTIONS,
    }
    return _shelf(functions, bags.WRITERS | maps.WRITERS | patterns.WRITERS | sprintf.WRITERS | strings.WRITERS)


@cache
def _dates() -> Shelf:
    from pigout_streaming.builtins import date_numbers, date_texts

    return _shelf(date_numbers.FUNCTIONS | date_texts.FUNCTIONS, {})


@cache
def _rare() -> Shelf:
    from pigout_streaming.builtins import bloom, correlations, dimensions, one_type, rows

    functions = bloom.FUNCTIONS | correlations.FUNCTIONS | dimensions.FUNCTIONS | one_type.FUNCTIONS | rows.FUNCTIONS
    return _shelf(functions, correlations.WRITERS)


@cache
def _piggybank() -> Shelf:
    from pigout_streaming.builtins import piggybank

    return _shelf(piggybank.FUNCTIONS, piggybank.WRITERS)
