from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any


class Algebraic(ABC):
    """An aggregate of a bag that each site can compute a part of, so that only partial results cross a link.

    The parts may be combined in any order and grouping. The constructor gets the strings that a DEFINE gives.
    """

    partial_schema: str
    """The type of a partial result, such as `(total:double, count:long)`."""
    output_schema: str
    """The name and type of the result, such as `mean:double`."""

    @abstractmethod
    def initial(self, *fields: Any) -> Any:
        """The partial result for one tuple of the bag, or None to skip it."""

    @abstractmethod
    def combine(self, partials: list[Any]) -> Any:
        """One partial result in the place of two or more, none of which is None."""

    def final(self, partial: Any) -> Any:
        """The result. `partial` is None if the bag is null or empty, or every tuple was skipped."""
        return partial

    def __call__(self, bag: Iterable[tuple[Any, ...]] | None) -> Any:
        """The result for a whole bag, for a unit test."""
        partials = [partial for fields in bag or () if (partial := self.initial(*fields)) is not None]
        return self.final(self.combine(partials) if partials[1:] else next(iter(partials), None))
