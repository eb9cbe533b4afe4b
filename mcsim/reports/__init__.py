"""Files for people: plots, the report of any run, and the papers' tables with their report.

``plots`` is the way in to every plot, and ``study`` to the report of a run. ``paper_tables`` and
``report`` write what ``mcsim reproduce`` has computed.
"""
