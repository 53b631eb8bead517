"""The agent of a site: the only part of a run that touches that site."""
