"""What users plug into a run."""
