"""Runs the code that a script registers."""
