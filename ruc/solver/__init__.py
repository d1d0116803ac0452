"""LPs and MIPs as arrays, their solvers, and the outcome of a solve. Nothing here knows of a grid."""
