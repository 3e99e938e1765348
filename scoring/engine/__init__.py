"""From stored facts to runs and results: queueing, snapshots, the audit and the quarterly job."""
