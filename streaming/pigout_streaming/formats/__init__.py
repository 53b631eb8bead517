"""Reading and writing files as Arrow batches."""
