"""Files for people: plots, the report of any run, and the papers' tables with their report.

``plots`` is the way in to every plot, and ``run_report`` to the report of a run. ``paper_tables``
and ``reproduction_page`` write what ``mcsim reproduce`` has computed.
"""
