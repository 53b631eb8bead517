"""Text files. Agents look at them too, so this imports none of the modules that need Arrow."""
