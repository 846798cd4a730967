"""The shape of a table of figures in the terminal."""

from collections.abc import Iterable

from rich import box
from rich.table import Table
from rich.text import Text


def figure_table(labels: Iterable[str], figures: Iterable[str]) -> Table:
    """Columns of labels, then of figures. A narrow terminal folds a figure, and never cuts it."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in labels:
        table.add_column(Text(heading), overflow="fold")
    for heading in figures:
        table.add_column(Text(heading), justify="right", overflow="fold")
    return table
