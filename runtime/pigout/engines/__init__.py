"""Engines run the tasks of a job."""
