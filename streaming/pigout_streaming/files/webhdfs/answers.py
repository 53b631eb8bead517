"""The parts of WebHDFS's JSON that are used."""

from msgspec import Struct


class Status(Struct, frozen=True, rename="camel"):
    type: str
    length: int
    path_suffix: str = ""
    file_id: int = 0

    @property
    def is_folder(self) -> bool:
        return self.type == "DIRECTORY"


class StatusAnswer(Struct, frozen=True, rename="pascal"):
    file_status: Status


class _Statuses(Struct, frozen=True, rename="pascal"):
    file_status: list[Status]


class ListAnswer(Struct, frozen=True, rename="pascal"):
    file_statuses: _Statuses


class BooleanAnswer(Struct, frozen=True):
    boolean: bool


class Datanode(Struct, frozen=True, rename="camel"):
    host_name: str
    ip_addr: str
    xfer_port: int
    info_port: int = 0
    info_secure_port: int = 0


class _Extent(Struct, frozen=True, rename="camel"):
    num_bytes: int


class LocatedBlock(Struct, frozen=True, rename="camel"):
    start_offset: int
    block: _Extent
    locations: list[Datanode]


class _LocatedBlocks(Struct, frozen=True, rename="camel"):
    located_blocks: list[LocatedBlock]


class BlocksAnswer(Struct, frozen=True, rename="pascal"):
    located_blocks: _LocatedBlocks
