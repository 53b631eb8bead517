"""The embedded engine: a pool of processes on this machine."""
