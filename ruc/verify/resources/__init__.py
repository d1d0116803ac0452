"""The checks of units, reserves, stores, bids and DC lines."""
