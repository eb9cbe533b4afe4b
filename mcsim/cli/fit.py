"""``mcsim fit``: response surfaces of a stored run."""

from dataclasses import replace

from mcsim.cli.arguments import one_file, split, take_format
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.core.options import as_list
from mcsim.engine import container
from mcsim.surfaces import collection
from mcsim.surfaces.export.files import target
from mcsim.surfaces.fitting import fit

_FORMULAS = {"terms", "candidates"}


def main(words: list[str]) -> None:
    positional, options = split(words, verbatim={*_FORMULAS, "export"})
    for key in options.keys() & _FORMULAS:  # Hydra would take log(nobs) for one of its functions
        options[key] = [term.strip("'\" ") for term in options[key].strip("[]").split(",")]
    path = collection.surface_file(one_file(positional, "mcsim fit null.h5"))
    form = take_format(options)
    several = "level" if isinstance(options.get("level"), list) else "levels"
    levels = options.pop(several, None)
    export = target(options.pop("export")) if "export" in options else None
    if container.kind_of(path) != collection.KIND:
        out = options.pop("out", path.with_suffix(".surface.h5"))
        surfaces = fit(path, **options)
        surfaces.save(out)
        note(f"Stored in {out}.")
    elif options.keys() - {"statistics"}:
        raise ConfigError(f"{path} holds surfaces already. To fit again, name the results file.")
    else:
        surfaces = _of_statistics(collection.load_surfaces(path), options.get("statistics"))
    if export:
        surfaces.export(export)
        note(f"Exported to {export}.")
    print(surfaces.table(levels, form))


def _of_statistics(surfaces: collection.Surfaces, names: object) -> collection.Surfaces:
    known = list(dict.fromkeys(surface.statistic for surface in surfaces))
    wanted = list(map(str, as_list(names) or known))
    for name in wanted:
        if name not in known:
            raise ConfigError(f"There is no surface of '{name}'. {suggest(name, known)}")
    return replace(surfaces, surfaces=tuple(s for s in surfaces if s.statistic in wanted))
