"""Standing agents, which meet their coordinators in ZooKeeper."""
