"""Piggybank's older names for functions that Pig has since built in."""

from collections.abc import Mapping

from pigout_streaming.builtins.function import Function


def synonym(family: Mapping[str, Function], name: str) -> Function:
    function = family[name]
    return Function(lambda _, arguments: function.bind(name, arguments))
