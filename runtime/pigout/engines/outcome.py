from dataclasses import dataclass, field

from pigout_streaming.task.job import TaskResult


@dataclass(frozen=True)
class JobOutcome:
    """What an engine says of a job that succeeded."""

    engine: str
    results: list[TaskResult]
    job: str | None = None
    counters: dict[str, int] = field(default_factory=dict)
    log: str = ""
