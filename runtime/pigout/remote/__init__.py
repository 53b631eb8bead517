"""Agents in other processes: the links to them, and their own ends of those links."""
