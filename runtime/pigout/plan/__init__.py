"""The typed logical plan, and the binder that builds it from a parsed script."""
