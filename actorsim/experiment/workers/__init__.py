"""Getting replications done: in this process, by local processes or on a cluster."""
