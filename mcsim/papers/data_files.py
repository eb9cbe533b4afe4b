"""Finding the data of the papers' applications: bundled, or downloaded by the user."""

from collections.abc import Sequence
from pathlib import Path

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.core.paths import bundled
from mcsim.papers.layout import Data
from mcsim.papers.table import PaperTable


def data_files(tables: Sequence[PaperTable], given: Path | None) -> dict[str, Path]:
    """The data file of each application that has one; says what to download for the others."""
    if given and not given.exists():
        raise ConfigError(f"data={given} does not exist.")
    needs = {table.name: table.layout.data for table in tables if table.layout.data}
    series = bundled("tables") / "series"
    files = {name: series / data.bundled for name, data in needs.items() if data.bundled}
    downloads = {data.source: data for data in needs.values() if not data.bundled}
    for source, data in downloads.items():
        names = [name for name, needed in needs.items() if needed.source == source]
        if given and given.is_file() and len(downloads) == 1:
            path: Path | None = given  # Its name does not matter, since it can only be this one.
        else:
            path = given and _find(data, given)
        if path:
            files.update(dict.fromkeys(names, path))
        else:
            note(
                f"Not run, for lack of data: {', '.join(names)}. Download {source}. Then give "
                f"data=FILE, or data=FOLDER with '{data.files[0]}' in the file's name."
            )
    return files


def _find(data: Data, given: Path) -> Path | None:
    """The given file, or the one in the given folder, if its name shows that it holds the data."""
    try:
        paths = [given] if given.is_file() else sorted(filter(Path.is_file, given.iterdir()))
    except OSError as error:
        raise ConfigError(f"Cannot read data={given}: {error.strerror}.") from None
    for part in data.files:
        found = [path for path in paths if part.lower() in path.stem.lower()]
        if len(found) > 1:
            raise ConfigError(
                f"Both {found[0]} and {found[1]} could be the data. Name one with data=."
            )
        if found:
            return found[0]
    return None
