"""Pig Latin, from a script's text to a syntax tree that points back into it."""

from pigout.latin.assembly import parse

__all__ = ["parse"]
