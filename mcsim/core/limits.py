"""The largest inputs that mcsim accepts. docs/options.md lists them."""

MAX_PERIOD = 1_000
MAX_NOBS = 1_000_000
MAX_LAGS = 1_000
MAX_UNITS = 10_000
MAX_CELLS = 100_000
MAX_REPS = 10**10
MAX_CHUNKS = 2**24
MAX_JOBS = 4_096
MAX_FILE_BYTES = 16 * 2**30
