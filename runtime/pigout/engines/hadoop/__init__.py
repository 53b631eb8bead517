"""The Hadoop engine: each job is a Hadoop-streaming job on YARN."""
