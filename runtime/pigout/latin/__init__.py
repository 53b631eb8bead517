"""Pig Latin, from a script's text to a syntax tree that points back into it."""

from pigout.latin.parser import parse

__all__ = ["parse"]
