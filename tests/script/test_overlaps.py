import pytest

from pigout.federation.location import Location
from pigout.script.overlaps import overlap


@pytest.mark.parametrize(
    ("first", "second", "answer"),
    [
        ("/out", "/out", "is"),
        ("/out", "/out2", None),
        ("/out", "/out/part-*", "holds"),
        ("/out/day", "/out", "within"),
        ("/o*", "/out/day", "holds"),
        ("/out", "/{in,out}", "maybe"),
        ("/out", "/i*", None),
        ("/o?", "/o*", "maybe"),
        ("/a*", "/b*", None),
        ("/out", "/{in/x,out/y}", "maybe"),
    ],
)
def test_overlap(first, second, answer):
    assert overlap(Location("a", first), Location("a", second), True, True) == answer
    assert overlap(Location("a", first), Location("b", second), True, True) is None
