"""The task program: the mapper and the reducer that every engine runs."""
