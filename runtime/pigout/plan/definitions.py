"""What DEFINE and REGISTER have named."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from pigout.errors import suggestion
from pigout.latin import syntax
from pigout.plan.environment import Environment
from pigout.source import SourceError
from pigout_streaming.model.formats import Layout
from pigout_streaming.model.user_code import ShippedFile, UserFormat, UserFunction

if TYPE_CHECKING:
    from pigout.plan.registry import Registry
    from pigout.plan.user_functions import UserCode

_HASH_PARTITIONERS = (
    "org.apache.hadoop.mapreduce.lib.partition.HashPartitioner",
    "org.apache.hadoop.mapred.lib.HashPartitioner",
)


class Definitions:
    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.functions: dict[str, syntax.Function] = {}
        self.commands: dict[str, syntax.DefineCommand] = {}
        self.registered: dict[str, UserCode] = {}
        self.shipment: tuple[ShippedFile, ...] = ()

    def add(self, statement: syntax.Define | syntax.DefineCommand | syntax.Register) -> None:
        match statement:
            case syntax.Define(_, alias, function):
                self.functions[alias.text] = function
            case syntax.DefineCommand(_, alias):
                self.commands[alias.text] = statement
            case syntax.Register(span, path, None):
                # A jar is never opened: its classes are either built in, or refused where they are used.
                if path.value.endswith(".py"):
                    raise SourceError(f"write `REGISTER '{path.value}' USING jython AS name;`", span)
            case syntax.Register(_, path, syntax.Name() as engine, namespace):
                self.registered |= self._registry.register(path, engine, namespace)
                self.shipment = self._registry.shipment

    def loader(self, function: syntax.Function) -> Layout | None:
        """None unless a registered file has a loader of this name."""
        code = self.user_code(function.name)
        return code.loader(function) if code else None

    def storer(self, function: syntax.Function) -> UserFormat | None:
        """None unless a registered file has a storer of this name."""
        code = self.user_code(function.name)
        return code.storer(function) if code else None

    def partitioner(self, name: syntax.Name | None) -> UserFunction | None:
        """None where the plan's own partitioner will do."""
        if name is None:
            return None
        function = self.functions.get(name.text, syntax.Function(name.span, name, ()))
        if code := self.user_code(function.name):
            return code.partitioner(function)
        if function.name.text in _HASH_PARTITIONERS:
            return None
        fix = "REGISTER a Python file with a `pigout_hooks.Partitioner`, or leave PARTITION BY out"
        raise SourceError(f"the Java partitioner `{function.name.text}` is not supported; {fix}", function.name.span)

    def user_code(self, name: syntax.Name) -> UserCode | None:
        """None if the name is not one that a registered file could have given."""
        namespace, _, short = name.text.rpartition(".")
        if name.text in self.registered or not namespace:
            return self.registered.get(name.text)
        if self.shipment and namespace in self._registry.namespaces:
            known = [each.rpartition(".")[2] for each in self.registered if each.rpartition(".")[0] == namespace]
            raise SourceError(f"`{namespace}` has no `{short}`{suggestion(short, known, 'functions')}", name.span)
        return None

    @cached_property
    def _registry(self) -> Registry:
        from pigout.plan.registry import Registry  # Most scripts register no Python.

        return Registry(self.environment)
