"""Real Hadoop, ZooKeeper and SSH servers for tests and benchmarks; see tests/cluster/README.md."""
