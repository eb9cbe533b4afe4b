"""Tests. Each is the module, and the config, of its name, with a NumPy path and a kernel."""
