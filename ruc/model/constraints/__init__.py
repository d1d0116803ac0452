"""The constraints of the resources in Pyomo, with one file for each family."""
