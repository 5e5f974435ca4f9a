"""The statsmodels ``Summary`` of a result. Imported only when a summary is asked for."""

import html
import textwrap
from collections.abc import Sequence

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from lmstats.core.tables import Table, escape_latex, write_csv

_WIDTH = 78  # as in statsmodels


class ResultSummary(Summary):
    """A summary whose HTML, LaTeX and CSV keep series names as plain text."""

    def __init__(self, title: str, parts: Sequence[Table], notes: Sequence[str]) -> None:
        super().__init__()
        self._title, self._parts, self._notes = title, parts, notes
        self.tables = [SimpleTable(part.rows, headers=part.header) for part in parts]
        self.extra_txt = "\n".join(notes)

    def as_text(self) -> str:
        """Plain text."""
        blocks = [self._title.center(_WIDTH).rstrip()]
        blocks += [part.to_text() for part in self._parts]
        blocks.append("\n".join(textwrap.fill(note, _WIDTH) for note in self._notes))
        return f"\n{'=' * _WIDTH}\n".join(blocks)

    def as_html(self) -> str:
        """HTML."""
        blocks = [f"<p><strong>{html.escape(self._title)}</strong></p>"]
        blocks += [part.to_html() for part in self._parts]
        return "\n".join(blocks + [f"<p>{html.escape(note)}</p>" for note in self._notes])

    def as_latex(self) -> str:
        """LaTeX."""
        blocks = [rf"\begin{{center}}\textbf{{{escape_latex(self._title)}}}"]
        blocks += [part.to_latex() for part in self._parts]
        return "\n\n".join([*blocks, r"\end{center}", *map(escape_latex, self._notes)])

    def as_csv(self) -> str:
        """Comma-separated values."""
        tables = "".join(part.to_csv() for part in self._parts)
        return write_csv([[self._title]]) + tables + write_csv([[note] for note in self._notes])
