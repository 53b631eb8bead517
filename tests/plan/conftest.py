from types import SimpleNamespace

import pytest

from pigout.errors import UsageError
from pigout.federation.location import Location
from pigout.latin import parse
from pigout.plan.bind import bind
from pigout.source import Source, SourceError
from pigout_streaming.model.formats import Layout

LOADS = """\
a = LOAD 'd.tsv' AS (i:int, s:chararray, t:(x:int,y:chararray), b:{r:(k:chararray,n:int)}, m:map[], u);
n = LOAD 'd.tsv';
"""


def locate(path):
    site, _, rest = path.removeprefix("hdfs://").partition("/") if path.startswith("hdfs://") else ("us", "", path)
    if site not in ("us", "eu"):
        raise UsageError(f"there is no site `{site}`")
    return Location(site, f"/{rest}")


SITES = SimpleNamespace(properties={}, locate=locate, layout=lambda site, paths, file_format: Layout(file_format))


@pytest.fixture(scope="session")
def bound():
    """Binds a script that may use `a`, which has a field of each kind, and `n`, which has no schema."""
    return lambda text: bind(parse(Source("t.pig", LOADS + text), {}), SITES)


@pytest.fixture(scope="session")
def error_of(bound):
    def error(text):
        with pytest.raises(SourceError) as caught:
            bound(text)
        return caught.value

    return error
