"""The LP that adds network rows and cost segments to the resources as its solutions call for them."""
