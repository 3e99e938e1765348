"""A synthetic branch network, for the demo, tests and benchmarks. No figure in it is real."""
