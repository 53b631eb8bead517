"""Moves datasets between sites."""
