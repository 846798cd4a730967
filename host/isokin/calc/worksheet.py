"""The inputs and results of one calculation, in the order in which they were worked."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from isokin.calc.display import NUMBER
from isokin.calc.trace import Column, Figure
from isokin.units import Kind


@dataclass(eq=False)
class Worksheet:
    """Every figure that a formula names stands here, or on an earlier worksheet of the job."""

    owner: str = ""
    figures: list[Figure] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)  # One cell for each of the run's readings.

    def given(
        self,
        symbol: str,
        description: str,
        value: float,
        kind: Kind = NUMBER,
        group: str = "field",
        *,
        source: str = "",
        marks: int = 0,
    ) -> Figure:
        figure = self._figure(symbol, description, value, kind, group)
        figure.source, figure.marks = source, marks
        self.figures.append(figure)
        return figure

    def derive(
        self, symbol: str, description: str, formula: float, kind: Kind = NUMBER, source: str = ""
    ) -> Figure:
        marks = getattr(formula, "marks", 0)
        figure = self.given(
            symbol, description, formula, kind, "result", source=source, marks=marks
        )
        figure.formula = formula
        return figure

    def column(
        self,
        symbol: str,
        description: str,
        values: Iterable[float],
        kind: Kind = NUMBER,
        *,
        derived: bool = False,
    ) -> Column:
        """A column of readings or, if `derived`, of formulas on the same row's other cells."""
        cells = []
        for value in values:
            cell = self._figure(symbol, description, value, kind, "result" if derived else "field")
            if derived:
                cell.formula, cell.marks = value, getattr(value, "marks", 0)
            cells.append(cell)
        self.columns.append(Column(symbol, description, kind, cells))
        return self.columns[-1]

    def _figure(
        self, symbol: str, description: str, value: float, kind: Kind, group: str
    ) -> Figure:
        figure = Figure(value)
        figure.op, figure.args, figure.marks, figure.formula = "figure", (), 0, None
        figure.symbol, figure.description, figure.owner = symbol, description, self.owner
        figure.kind, figure.group, figure.source = kind, group, ""
        return figure
