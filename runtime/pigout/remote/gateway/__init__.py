"""Agents that a coordinator starts on a gateway through SSH, for as long as it needs them."""
