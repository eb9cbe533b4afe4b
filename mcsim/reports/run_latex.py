"""The report of a run as a whole document for pdflatex."""

import re
from pathlib import Path

from mcsim.formatting import article
from mcsim.formatting.article import floats, section, text
from mcsim.formatting.latex import typed
from mcsim.reports import figures
from mcsim.reports.run_contents import Contents, Picture


def document(found: Contents, path: Path) -> str:
    """The text of the document. Its figures are written to a folder beside ``path``."""
    parts = [section("Design"), *map(text, [*found.design, *found.left_out])]
    if found.tables or found.pictures:
        parts.append(section("Results"))
    for number, table in enumerate(found.tables, 1):
        parts += floats(table, table.label or f"tab:{number}")
    parts += [_figure(picture, i, path) for i, picture in enumerate(found.pictures, 1)]
    parts.append(section("Failures"))
    parts += floats(found.failed, "tab:failures") if found.failed else ["No replication failed."]
    for failure in found.failures:
        parts += [text(failure.sentence), typed(failure.traceback)]
    parts += [section("Repeating the run"), typed(found.repeat.command)]
    parts += [article.unindented(found.repeat.remark), text(f"The run used {found.versions}.")]
    return article.document(found.title, parts)


def _figure(picture: Picture, number: int, path: Path) -> str:
    # LaTeX cannot take every character in the name of a file.
    name = re.sub(r"[^A-Za-z0-9_-]", lambda sign: f"-{ord(sign[0]):x}", path.stem)
    file = f"{name}-figures/{number}.pdf"
    figures.save(picture.figure, path.parent / file)
    inches = picture.figure.get_size_inches().tolist()
    return article.figure(file, inches, picture.caption, picture.label or f"fig:{number}")
