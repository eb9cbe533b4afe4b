"""Data-generating processes. A DGP is the module, and the config, of its name."""
