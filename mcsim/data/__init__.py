"""Observed data: reading files, and checking a series or a panel before it is tested.

``read`` takes a file through these steps:

1. ``decoding``, ``text`` and ``grids`` turn its bytes into a ``Grid`` of cells.
2. ``layouts`` and ``time_axis`` find the data and their dates in it, and give a ``Table``.
   ``long_files`` is a quicker way through both steps, and ``sheets`` joins a workbook's tables.
3. ``selection`` picks the series. ``row_dates`` dates the rows: ``date_forms`` lists the readings
   of each label, and ``dates`` settles on one reading for all.
4. ``numerals`` turns the cells into numbers.

``observed`` checks what a test is given, from a file or not: ``spacing`` finds its calendar, and
``drift`` keeps its seasons in step with that.

A function that takes ``notes`` appends to that list what it assumed, for the user to check.
"""
