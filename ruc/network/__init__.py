"""The DC network: its graph, its factorisation, its switched topologies and their overloads."""
