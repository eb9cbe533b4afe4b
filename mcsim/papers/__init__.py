"""Printed tables: computing them and comparing them with print.

A table is a design with a ``paper`` block (``layout``), and a CSV of its figures (``printed`` and
``wide``). ``catalogue`` finds it and ``table`` loads it. ``matching`` ties each figure to a row of
the design (``design_rows``). ``reproduce`` then computes the figures, by ``simulated``,
``analytic`` or ``applications``, and ``agreement`` gives each its verdict.
"""
