"""Rewrites of the logical plan that keep its answer. `driver` applies them."""
