"""One driver for each level of consistency."""
