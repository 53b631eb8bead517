"""Runs a registered file in a process of its own, while the script is planned, to learn what it offers and needs."""
