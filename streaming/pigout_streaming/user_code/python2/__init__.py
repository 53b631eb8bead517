"""Runs Python 2.7, as Jython reads it, on Python 3."""
