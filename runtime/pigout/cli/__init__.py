"""The `pigout-runtime` command."""
