"""Which differences a series needs, by comparing seasonal ARIMA models of it, all in NumPy.

Each module builds on those before it:

- ``models`` lists the candidates and their prior weights. A model is a regular *part*, in steps of
  one observation, and a seasonal part, in steps of one cycle.
- ``regressors`` holds a user's columns, and the calendar effects that are looked for.
- ``cycles`` rotates each season's differences so that every seasonal part is diagonal.
- ``likelihood`` then gives the posterior of all models at once, for given breaks.
- ``fitted`` takes one model, and shows where an outlier or a break would improve it.
- ``variance`` and ``search`` add such events one at a time. A set of events, with the posterior
  of the models under it, is an *explanation*.
- ``factors`` asks whether only some seasonal frequencies have a unit root.
- ``verdict`` sums over the explanations, and is what other stages call.
- ``misfit`` looks for what no model covers, and ``wording`` writes the sentences.
"""
