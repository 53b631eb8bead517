"""Reads one file as a stage's tasks would, without the cost of a run."""

import io
from dataclasses import dataclass
from itertools import pairwise
from types import SimpleNamespace

from pigout.agent.input_warnings import counts_by_input, first_places
from pigout.federation.location import Location
from pigout.latin import parse
from pigout.plan.bind import bind
from pigout.plan.nodes import Load, walk
from pigout.source import Source
from pigout_streaming.model.formats import Layout
from pigout_streaming.task.inputs import read_split
from pigout_streaming.task.job import Split
from pigout_streaming.task.warnings import Warnings


@dataclass(frozen=True)
class Loaded:
    rows: list[tuple]
    warnings: dict[str, tuple[int, int]]
    """The count and the first line of each."""


def source_of(clauses, properties=None):
    """`clauses` is what follows the path in a LOAD."""
    sites = SimpleNamespace(
        properties=properties or {}, locate=lambda path: Location("a", path), layout=lambda *asked: Layout(asked[-1])
    )
    script = bind(parse(Source("t.pig", f"x = LOAD 'f' {clauses}; DUMP x;"), {}), sites)
    return next(node.op.files for node in walk(script.outputs) if isinstance(node.op, Load))


def load(data, source, cuts=(), path="/f"):
    data = data.encode() if isinstance(data, str) else data
    source = source_of(source) if isinstance(source, str) else source
    files = SimpleNamespace(open=lambda _: io.BytesIO(data))
    rows, results = [], []
    for start, end in pairwise(sorted({0, len(data), *(cut for cut in cuts if cut < len(data))})):
        warnings = Warnings()
        for table in read_split(files, source, Split(path, start, end), warnings):
            table.validate(full=True)
            found = zip(*table.to_pydict().values(), strict=True)
            rows += [tuple(row[0]) if source.fields is None else row for row in found]
        results.append(warnings.result((), {}))
    counts = {text: sum(each.values()) for text, each in counts_by_input(results).items()}
    places = first_places(results)
    return Loaded(rows, {text: (count, int(places[text].rpartition(":")[2])) for text, count in counts.items()})
