"""Plans and runs Pig Latin across sites. The command line is the public surface; no name in here is."""
