"""What plugs into a run. The names in `__all__` are public."""

from pigout_hooks.algebraic import Algebraic
from pigout_hooks.batches import batch
from pigout_hooks.loader import Loader, Split
from pigout_hooks.partitioner import Partitioner
from pigout_hooks.storer import Storer

__all__ = ["Algebraic", "Loader", "Partitioner", "Split", "Storer", "batch"]
