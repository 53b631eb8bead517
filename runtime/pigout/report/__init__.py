"""What people and programs are told about a plan or a run."""
