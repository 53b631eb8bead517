"""The commands that a script may give between its batches."""

import typing
from dataclasses import dataclass
from typing import TypeAlias

from pigout.federation.location import Location
from pigout.source import Span


@dataclass(frozen=True)
class Argument:
    location: Location
    span: Span


@dataclass(frozen=True)
class Command:
    span: Span
    text: str
    """With its parameters replaced."""


@dataclass(frozen=True)
class Remove(Command):
    paths: tuple[Argument, ...]
    takes: typing.Literal["files", "empty folders", "anything"]
    if_there: bool
    globs: bool = True


@dataclass(frozen=True)
class MakeFolders(Command):
    paths: tuple[Argument, ...]
    must_be_new: bool


@dataclass(frozen=True)
class Touch(Command):
    paths: tuple[Argument, ...]
    must_be_empty: bool


@dataclass(frozen=True)
class Copy(Command):
    """Into the target if that is a folder, and otherwise to its name."""

    paths: tuple[Argument, ...]
    target: Argument
    replaces: bool
    moves: bool = False
    merges_with: bytes | None = None
    """What follows each file, when they are all to become one."""


@dataclass(frozen=True)
class Show(Command):
    paths: tuple[Argument, ...]
    form: typing.Literal["ls", "-ls", "-ls -R", "-ls -d", "-du", "-du -s", "-count", "cat", "-cat", "-text"]
    names_only: bool = False


@dataclass(frozen=True)
class Require(Command):
    """`fs -test`, which stops the script unless it holds, and `cd`, which needs a folder."""

    paths: tuple[Argument, ...]
    quality: typing.Literal["there", "a folder", "a file", "empty", "filled"]


@dataclass(frozen=True)
class Say(Command):
    line: str


@dataclass(frozen=True)
class Shell(Command):
    line: str


FileCommand: TypeAlias = Remove | MakeFolders | Touch | Copy | Show | Require
AnyCommand: TypeAlias = FileCommand | Say | Shell
