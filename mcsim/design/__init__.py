"""From a config, overrides and sweeps to a finished run."""
