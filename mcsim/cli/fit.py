"""``mcsim fit``: response surfaces of a stored run."""

from mcsim.cli.arguments import one_file, split, take_format
from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.engine import container
from mcsim.formatting import tables
from mcsim.surfaces import collection
from mcsim.surfaces.fitting import fit

_FORMULAS = {"terms", "candidates"}
_EXPLANATION = (
    "chi2, df and pvalue test the fit at this level; a small p-value means that the surface misses "
    "by more than Monte Carlo error.",
    "left_out_error is the largest error in probability on cells left out of a trial fit, and "
    "left_out_se the Monte Carlo error there.",
)


def main(words: list[str]) -> None:
    positional, options = split(words, verbatim=_FORMULAS)
    for key in options.keys() & _FORMULAS:  # Hydra would take log(nobs) for one of its functions
        options[key] = [term.strip("'\" ") for term in options[key].strip("[]").split(",")]
    path = one_file(positional, "mcsim fit null.h5")
    form = take_format(options)
    if container.kind_of(path) != collection.KIND:
        out = options.pop("out", path.with_suffix(".surface.h5"))
        surfaces = fit(path, **options)
        surfaces.save(out)
        note(f"Stored in {out}.")
    elif options:
        raise ConfigError(f"{path} holds surfaces already. To fit again, name the results file.")
    else:
        surfaces = collection.load_surfaces(path)
    print(_rendered(surfaces, form))


def _rendered(surfaces: collection.Surfaces, form: tables.Format) -> str:
    coefficients = surfaces.coefficients()
    diagnostics = surfaces.diagnostics()
    if form == "json":
        return tables.to_json({"coefficients": coefficients, "diagnostics": diagnostics})
    if form == "csv":
        return tables.to_csv(coefficients.merge(diagnostics))
    # A table's stub is its columns of labels, which here end with the term or the statistic.
    through_term = list(coefficients).index("term") + 1
    through_statistic = list(diagnostics).index("statistic") + 1
    first = tables.listing(coefficients, title="Coefficients", stub=through_term)
    second = tables.listing(diagnostics, title="Fit", stub=through_statistic, below=_EXPLANATION)
    return tables.written([first, second], form)
