"""Finds the file and line at which each warning of a stage first arose."""

from collections.abc import Sequence

from pigout_streaming.task.job import Place, TaskResult


def first_places(results: Sequence[TaskResult]) -> dict[str, str]:
    """A task numbers lines within its split, so those of the file's earlier splits are added here."""
    first: dict[str, Place] = {}
    for result in results:
        for message, place in result.places.items():
            first[message] = min(first.get(message, place), place, key=lambda each: (each.split.path, each.split.start))
    return {message: _spelled(place, results) for message, place in first.items()}


def _spelled(place: Place, results: Sequence[TaskResult]) -> str:
    path, position = place.split.path, place.split.start
    # Two LOADs may have cut one file in two ways, so only splits that meet end to end are counted.
    ending_at = {
        split.end: (split.start, lines) for each in results for split, lines in each.lines if split.path == path
    }
    line = place.line
    while line is not None and position:
        position, lines = ending_at.get(position, (0, None))
        line = None if lines is None else line + lines
    return path if line is None else f"{path}:{line}"
