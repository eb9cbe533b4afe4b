"""Putting several series on one scale, so that one pivot floor serves them all."""

from mcsim.kernels.algebra import dot, load, remove_terms
from mcsim.kernels.compiler import helper
from mcsim.kernels.lanes import LaneArray, Lanes, sqrt
from mcsim.seasonal.deterministic import Terms


@helper
def load_standardised(y: LaneArray, terms: Terms, out: LaneArray) -> tuple[Lanes, Lanes]:
    """Fill ``out`` with y net of the terms, at unit length. Return its squares, raw and net."""
    raw = load(y, 0, out)
    remove_terms(out, terms)
    net = dot(out, out)
    scale = 1.0 / sqrt(net)
    for t in range(len(out)):
        out[t] *= scale
    return raw, net
