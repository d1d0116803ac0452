"""The commitment for AC: the units that each hour needs for its voltages and its losses."""
