"""What DEFINE and REGISTER have named."""

from pathlib import Path

from pigout.latin import syntax
from pigout.plan.environment import Environment
from pigout.source import SourceError, Span
from pigout_streaming.model.formats import Layout
from pigout_streaming.model.user_code import ShippedFile, UserFormat, UserFunction


class Definitions:
    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.functions: dict[str, syntax.Function] = {}
        self.commands: dict[str, syntax.DefineCommand] = {}
        self._shipped: dict[str, ShippedFile] = {}

    @property
    def shipment(self) -> tuple[ShippedFile, ...]:
        return tuple(self._shipped.values())

    def add(self, statement: syntax.Define | syntax.DefineCommand | syntax.Register) -> None:
        match statement:
            case syntax.Define(_, alias, function):
                self.functions[alias.text] = function
            case syntax.DefineCommand(_, alias):
                self.commands[alias.text] = statement
            case syntax.Register(span):
                raise SourceError("REGISTER is not supported yet", span)

    def ship(self, name: str, content: bytes, executable: bool, span: Span) -> None:
        """Sends a file to every task, under a relative path."""
        file = ShippedFile(Path(name).as_posix(), content, executable)
        if self._shipped.setdefault(file.path, file).content != content:
            raise SourceError(f"two different files would be shipped as `{name}`; rename one", span)

    def loader(self, function: syntax.Function) -> Layout | None:
        """None unless a registered file has a loader of this name."""
        return None

    def storer(self, function: syntax.Function) -> UserFormat | None:
        """None unless a registered file has a storer of this name."""
        return None

    def partitioner(self, name: syntax.Name | None) -> UserFunction | None:
        """None where the plan's own partitioner will do."""
        if name:
            raise SourceError("PARTITION BY is not supported yet", name.span)
        return None
