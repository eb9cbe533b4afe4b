"""Observed data: reading files, and checking a series or a panel before it is tested.

``observed`` checks what a test is given, from a file or not. ``frames`` brings it to pandas, and
``calendar`` finds its period and keeps its seasons in step. ``screening`` refuses a series with
nothing to test. ``regressors`` and ``positions`` tie a test's options to its rows.

A function that takes ``notes`` appends to that list what it assumed, for the user to check.
"""
