"""What the engine and its worker processes say to each other, one line of JSON at a time."""

from typing import TypeAlias

from msgspec import Struct

from pigout_streaming.task.job import Job, MapWork, Sample, TaskFailure, TaskResult


class Record(Struct, frozen=True, array_like=True):
    """Where one record of the shuffle lies."""

    key: bytes
    reducer: int
    file: str
    offset: int


class Order(Struct, frozen=True, tag=True):
    job: Job
    folder: str
    """On this machine's disk, for the shuffle and for spilling."""


class SampleOrder(Order, frozen=True):
    work: MapWork


class MapOrder(Order, frozen=True):
    work: MapWork
    attempt: str


class ReduceOrder(Order, frozen=True):
    number: int
    attempt: str
    records: tuple[Record, ...]


class Mapped(Struct, frozen=True, tag=True):
    result: TaskResult
    records: tuple[Record, ...]


AnyOrder: TypeAlias = SampleOrder | MapOrder | ReduceOrder
Answer: TypeAlias = Sample | Mapped | TaskResult | TaskFailure
