"""The formulation: a Pyomo model of the units, compiled to a matrix, with network rows added as needed."""
