"""Reading series from files. ``read`` takes a file through these steps:

1. ``decoding``, ``text`` and ``grids`` turn its bytes into a ``CellGrid``.
2. ``layouts`` and ``time_axis`` find the data and their dates in it, and give a ``FileTable``.
   ``long_files`` is a quicker way through both steps, and ``sheets`` joins a workbook's tables.
3. ``selection`` picks the series, and ``row_dates`` dates the rows.
4. ``numerals`` turns the cells into numbers.
"""
