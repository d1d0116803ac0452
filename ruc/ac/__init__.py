"""The AC model of one hour: its OPF, its power flows after outages, and the validator of a topology."""
