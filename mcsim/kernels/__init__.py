"""Compiled loops. Each works on blocks of replications; see ``lanes`` for how they vectorise.

Importing a module here loads Numba, so other stages import it inside the function that needs it.
"""
