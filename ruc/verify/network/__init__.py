"""The checks of the DC network: its balance, flows, limits and topologies."""
