"""The OTS MIP of one hour, and its solve by lazy constraints."""
