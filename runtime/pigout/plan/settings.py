"""What a script SETs. As in Pig, a setting holds for its whole batch, wherever it stands, and the last one wins."""

import re
from collections.abc import Iterable, Mapping

from pigout.latin import syntax
from pigout.source import SourceError, Span

DEFAULT_PARALLEL = "default_parallel"
TIME_ZONE = "pig.datetime.default.tz"

_HADOOP_NAMES = {
    "job.name": "mapreduce.job.name",
    "job.priority": "mapreduce.job.priority",
    "mapred.job.name": "mapreduce.job.name",
    "mapred.job.queue.name": "mapreduce.job.queuename",
    "mapred.reduce.tasks": DEFAULT_PARALLEL,
    "mapreduce.job.reduces": DEFAULT_PARALLEL,
}
_RECORD_DELIMITER = "textinputformat.record.delimiter"
_NOT_FOR_THE_JOB = re.compile(
    rf"{_RECORD_DELIMITER}|mapreduce\.output\.|mapred\.output\.compress|mapred\.textoutputformat\.|stream\."
    r"|mapred(uce\.input\.fileinputformat)?\.(min\.|max\.)?split\.|mapred(uce\.job)?\.cache\.files$"
)
"""These are about the script's own files. A job's are its tasks' manifests and results, which they would spoil."""


def script_properties(statements: Iterable[syntax.Statement]) -> dict[str, str]:
    properties: dict[str, str] = {}
    for statement in statements:
        if isinstance(statement, syntax.Set):
            name, value = statement.name.value, statement.value.value
            if not re.fullmatch(r"[^\s=]+", name):
                raise SourceError("a setting's name has no space and no `=`", statement.name.span)
            if _HADOOP_NAMES.get(name, name) == DEFAULT_PARALLEL and not re.fullmatch(r"-1|[0-9]{1,5}", value):
                raise SourceError(f"`{name}` must be a number of reducers", statement.value.span)
            if name == TIME_ZONE:
                _check_zone(value, statement.value.span)
            if name == _RECORD_DELIMITER:
                value = value.replace("\\n", "\n").replace("\\r", "\r").replace("\\t", "\t")
            properties.pop(name, None)  # Of two names for one property, the later wins.
            properties[name] = value
    return properties


def _check_zone(name: str, span: Span) -> None:
    from pigout_streaming.dates.gregorian import BadDate
    from pigout_streaming.dates.zones import zone_named

    try:
        zone_named(name)
    except BadDate as error:
        raise SourceError(str(error), span) from None


def job_properties(properties: Mapping[str, str]) -> dict[str, str]:
    named = {_HADOOP_NAMES.get(name, name): value for name, value in properties.items()}
    return {
        name: value.upper() if name == "mapreduce.job.priority" else value
        for name, value in named.items()
        if not _NOT_FOR_THE_JOB.match(name)
    }


def shown_setting(name: syntax.Text | None, properties: Mapping[str, str]) -> str:
    if name is None:
        return "\n".join(f"{each}={value}" for each, value in sorted(properties.items()))
    return f"{name.value}={properties[name.value]}" if name.value in properties else f"{name.value} is not defined"
