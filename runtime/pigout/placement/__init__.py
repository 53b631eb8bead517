"""Chooses the site of every node. It does no I/O: it is handed sizes and rates."""
