from mcsim.cli.arguments import one_file, split, take_format
from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.engine import container
from mcsim.results import tables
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
    path, form = one_file(positional, "mcsim fit null.h5"), take_format(options)
    if container.kind_of(path) != collection.KIND:
        out = options.pop("out", path.with_suffix(".surface.h5"))
        surfaces = fit(path, **options)
        surfaces.save(out)
        note(f"Stored in {out}.")
    elif options:
        raise ConfigError(f"{path} holds surfaces already. To fit again, name the results file.")
    else:
        surfaces = collection.load_surfaces(path)
    coefficients, diagnostics = surfaces.coefficients(), surfaces.diagnostics()
    if form == "json":
        print(tables.to_json({"coefficients": coefficients, "diagnostics": diagnostics}))
    elif form == "csv":
        print(tables.to_csv(coefficients.merge(diagnostics)))
    else:
        stub = list(diagnostics).index("statistic") + 1
        first = tables.listing(
            coefficients, title="Coefficients", stub=list(coefficients).index("term") + 1
        )
        second = tables.listing(diagnostics, title="Fit", stub=stub, below=_EXPLANATION)
        print(getattr(first, form)(), getattr(second, form)(), sep="\n\n")
