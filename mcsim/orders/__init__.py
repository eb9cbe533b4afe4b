"""Which differences a series needs, by comparing seasonal ARIMA models of it. Nothing compiles."""
