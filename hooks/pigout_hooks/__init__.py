"""What plugs into a run. The names in `__all__` are public."""

from pigout_hooks.partitioner import Partitioner

__all__ = ["Partitioner"]
