"""Running simulations, and storing what they give.

The words that the modules here share:

- A *cell* is one DGP at one length. Its replications come in *chunks*, each with its own seed.
- A *simulation* is one test on one cell, and an *entry* is what has been computed of it.
- A *row* is a line of the design. It names an entry, and a source of critical values.
- A *task* is some chunks of a cell, with a *part* for each test. Each gives a *piece* of an entry.

An entry keeps its first block of replications, which shows if the numbers have changed.
"""
