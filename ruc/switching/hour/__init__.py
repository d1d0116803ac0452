"""The searches that switch one hour, and the methods that name them."""
