"""Many variants of a scenario, on local cores or a cluster."""
