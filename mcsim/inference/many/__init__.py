"""One test on each of many series."""
