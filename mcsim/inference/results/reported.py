"""The outputs that every result has: text, HTML, Markdown, LaTeX and JSON."""

from typing import Any, ClassVar

import pandas as pd

from mcsim.core.printing import Printable, printable
from mcsim.formatting import tables
from mcsim.formatting.tables import Table


class Summary(Printable):
    """Text that shows as itself at a prompt, and as tables in a notebook."""

    html: str

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.html


class Reported:
    """A subclass gives its tables and its data, and gets the outputs that are made of them."""

    # Whether a table with a line for each of many series shows this result's p-values.
    _lists_pvalues: ClassVar[bool] = True

    def _rows(self) -> list[dict[str, Any]]:
        """Its rows in the frame of ``apply_each``: one for each statistic."""
        raise NotImplementedError

    def _findings(self) -> dict[str, Any]:
        """Further columns of that frame, on the whole series, such as its differencing orders."""
        return {}

    def _tables(self) -> list[Table]:
        """What the summary shows."""
        raise NotImplementedError

    def _data(self) -> dict[str, Any]:
        """What the JSON holds."""
        raise NotImplementedError

    def to_frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def summary(self) -> Summary:
        """The hypotheses, the sample, the statistics and the conclusion.

        Returns
        -------
        str
            Text that shows as itself at a prompt, and as tables in a notebook.
        """
        summary = Summary(tables.written(self._tables(), "text"))
        summary.html = self._repr_html_()
        return summary

    def to_json(self) -> str:
        """The result for other programs.

        Returns
        -------
        str
            Strict JSON at full precision; a number that is not finite becomes null.
        """
        return printable(tables.to_json(self._data()))

    def to_latex(self) -> str:
        """The summary in LaTeX.

        Returns
        -------
        str
            Tables that need the booktabs package.
        """
        return printable(tables.written(self._tables(), "tex"))

    def to_markdown(self) -> str:
        """The summary in Markdown.

        Returns
        -------
        str
            Pipe tables, each with its title and notes.
        """
        return printable(tables.written(self._tables(), "md"))

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables())
