"""The commands that a script may give between its batches."""

import typing
from typing import TypeAlias

from msgspec import Struct

from pigout.federation.location import Location
from pigout.source import Span


class Argument(Struct, frozen=True):
    location: Location
    span: Span


class Command(Struct, frozen=True):
    span: Span
    text: str
    """With its parameters replaced."""


class Remove(Command, frozen=True):
    paths: tuple[Argument, ...]
    takes: typing.Literal["files", "empty folders", "anything"]
    if_there: bool
    globs: bool = True


class MakeFolders(Command, frozen=True):
    paths: tuple[Argument, ...]
    must_be_new: bool


class Touch(Command, frozen=True):
    paths: tuple[Argument, ...]
    must_be_empty: bool


class Copy(Command, frozen=True):
    """Into the target if that is a folder, and otherwise to its name."""

    paths: tuple[Argument, ...]
    target: Argument
    replaces: bool
    moves: bool = False
    merges_with: bytes | None = None
    """What follows each file, when they are all to become one."""
    needs_folder: bool = False
    """For `fs`, a target that ends with a slash."""


class Show(Command, frozen=True):
    paths: tuple[Argument, ...]
    form: typing.Literal["ls", "-ls", "-ls -R", "-ls -d", "-du", "-du -s", "-count", "cat", "-cat", "-text"]
    names_only: bool = False


class Require(Command, frozen=True):
    """`fs -test`, which stops the script unless it holds, and `cd`, which needs a folder."""

    paths: tuple[Argument, ...]
    quality: typing.Literal["there", "a folder", "a file", "empty", "filled"]


class Say(Command, frozen=True):
    line: str


class Shell(Command, frozen=True):
    line: str


FileCommand: TypeAlias = Remove | MakeFolders | Touch | Copy | Show | Require
AnyCommand: TypeAlias = FileCommand | Say | Shell
