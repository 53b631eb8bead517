"""What a script SETs. As in Pig, a setting holds for the whole script, wherever it stands, and the last one wins."""

import re
from collections.abc import Iterable

from pigout.latin import syntax
from pigout.source import SourceError

DEFAULT_PARALLEL = "default_parallel"

_HADOOP_NAMES = {
    "job.name": "mapreduce.job.name",
    "job.priority": "mapreduce.job.priority",
    "mapred.job.name": "mapreduce.job.name",
    "mapred.job.queue.name": "mapreduce.job.queuename",
    "mapred.reduce.tasks": DEFAULT_PARALLEL,
    "mapreduce.job.reduces": DEFAULT_PARALLEL,
}


def job_properties(statements: Iterable[syntax.Statement]) -> dict[str, str]:
    properties = {}
    for statement in statements:
        if isinstance(statement, syntax.Set):
            written, value = statement.name.value, statement.value.value
            name = _HADOOP_NAMES.get(written, written)
            if not re.fullmatch(r"[^\s=]+", name):
                raise SourceError("write `SET name value;`, with no `=`", statement.name.span)
            if name == DEFAULT_PARALLEL and not re.fullmatch(r"-1|[0-9]{1,5}", value):
                raise SourceError(f"`{written}` must be a number of reducers", statement.value.span)
            properties[name] = value.upper() if name == "mapreduce.job.priority" else value
    return properties
