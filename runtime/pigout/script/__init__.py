"""The script as a whole: the batches and commands that it runs one after another."""
