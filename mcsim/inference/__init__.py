"""Critical values and p-values, and tests of observed data.

``functions`` has the public entry points. ``apply`` is the one path that a test of data takes, with
the steps in ``examine``; ``sequential`` and ``panic`` have more steps of their own. ``nulls`` gives
a test its distributions. ``results`` presents what was found, and ``many`` repeats it all for each
of many series.
"""
