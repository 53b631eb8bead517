"""Counts the warnings that a stage's inputs gave, and finds the file and line at which each first arose."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from pigout_streaming.files.interface import Entry
from pigout_streaming.formats.compression import codec_of
from pigout_streaming.model.stage import Stage, UserFiles
from pigout_streaming.task.job import Finding, Split, TaskResult

_EMPTY_ARCHIVE = "an archive of no bytes was skipped, as in Pig; if its copy or download failed, get it again"


def empty_archives(stage: Stage, inputs: Sequence[Sequence[Entry]]) -> Iterator[Finding]:
    """No task is given a file of no bytes."""
    for mapper, entries in zip(stage.mappers, inputs, strict=True):
        if isinstance(source := mapper.input.source, UserFiles):
            empty = (each.path for each in entries if not each.size and codec_of(each.path))
            yield from (Finding(_EMPTY_ARCHIVE, source.paths, Split(path, 0, 0), 1, None) for path in empty)


def counts_by_input(results: Sequence[TaskResult]) -> dict[str, dict[str, int]]:
    """For each message, its count in each input, however many mappers read that and however they cut it."""
    by_file: dict[tuple[str, str, str], list[Finding]] = defaultdict(list)
    for finding in (finding for result in results for finding in result.findings):
        by_file[finding.message, ",".join(finding.paths), finding.split.path].append(finding)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for (message, paths, _), findings in by_file.items():
        counts[message][paths] += _most_apart(findings)
    return {message: dict(each) for message, each in counts.items()}


def _most_apart(findings: Sequence[Finding]) -> int:
    """The highest count of splits that do not overlap."""
    best_up_to = [(0, 0)]
    for each in sorted(findings, key=lambda each: each.split.end):
        before = next(count for end, count in reversed(best_up_to) if end <= each.split.start)
        best_up_to.append((each.split.end or 1, max(best_up_to[-1][1], before + each.count)))
    return best_up_to[-1][1]


def first_places(results: Sequence[TaskResult]) -> dict[str, str]:
    """A task numbers lines within its split, so those of the file's earlier splits are added here."""
    first: dict[str, Finding] = {}
    findings = (finding for result in results for finding in result.findings)
    for finding in sorted(findings, key=lambda each: (each.split.path, each.split.start)):
        first.setdefault(finding.message, finding)
    return {message: _spelled(finding, results) for message, finding in first.items()}


def _spelled(finding: Finding, results: Sequence[TaskResult]) -> str:
    path, position = finding.split.path, finding.split.start
    # Two LOADs may have cut one file in two ways, so only splits that meet end to end are counted.
    ending_at = {
        split.end: (split.start, lines) for each in results for split, lines in each.lines if split.path == path
    }
    line = finding.line
    while line is not None and position:
        position, lines = ending_at.get(position, (0, None))
        line = None if lines is None else line + lines
    return path if line is None else f"{path}:{line}"
