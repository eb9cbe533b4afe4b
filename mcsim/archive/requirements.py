"""The installed version of every package that mcsim and the user's code need."""

from collections.abc import Collection
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from mcsim.archive import wheel


def pinned(libraries: Collection[str], gaps: list[str]) -> dict[str, str]:
    """Versions by name. ``libraries`` are names of imports; what has no pin goes into ``gaps``."""
    waiting = list(map(Requirement, wheel.needs()[1]))
    waiting += [Requirement(name) for name in _providers(libraries, gaps)]
    versions: dict[str, str] = {}
    seen = {("mcsim", "")}
    while waiting:
        required = waiting.pop()
        name = canonicalize_name(required.name)
        extras = [extra for extra in ("", *required.extras) if (name, extra) not in seen]
        seen.update((name, extra) for extra in extras)
        found = next(iter(metadata.distributions(name=name)), None) if extras else None
        if found is None:
            continue
        if _is_from_registry(found):
            versions[name] = Version(found.version).public
        else:
            gaps.append(
                f"The package {name} {found.version}, which was installed from a file or an "
                "address, and not from a registry. Add it to requirements.txt."
            )
        for other in map(Requirement, found.requires or ()):
            if not other.marker or any(other.marker.evaluate({"extra": e}) for e in extras):
                waiting.append(other)
    return dict(sorted(versions.items()))


def _providers(libraries: Collection[str], gaps: list[str]) -> list[str]:
    """The packages that give these imports."""
    providers = metadata.packages_distributions() if libraries else {}
    names: list[str] = []
    for library in libraries:
        names += providers.get(library, ())
        if library not in providers:
            gaps.append(f"The library {library}, which no package here provides.")
    return names


def _is_from_registry(found: metadata.Distribution) -> bool:
    # Of any other package, a registry may have a stranger's namesake. conda marks all of its own.
    is_conda = (found.read_text("INSTALLER") or "").strip() == "conda"
    return is_conda or not found.read_text("direct_url.json")
