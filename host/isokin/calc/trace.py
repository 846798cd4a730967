"""Floats that record the arithmetic that made them.

An equation written with ordinary operators gives both its value and its expression tree, so the
report's worked example and the workbook's formulas cannot drift from the computed result.

A tree's leaves are plain numbers (constants), `Figure`s and `Column`s. Its nodes are `Traced`,
whose `op` is one of:

    + - * / ^       two arguments
    min max         two or more
    if<=            (a, b, x, y): x if a <= b, else y
    sum mean        one Column, or several numbers
    sumproduct      two Columns
"""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from isokin.units import Kind

# Marks pass from a figure to everything computed from it.
LESS_THAN = 1  # A non-detect: the value is an upper bound.
PROVISIONAL = 2  # Rests on the plan's estimate, not on a measurement.


class Traced(float):
    __slots__ = ("args", "marks", "op")
    op: str
    args: "tuple[float | Column, ...]"
    marks: int

    def __add__(self, other: float) -> "Traced":
        return self if _is(other, 0) else _node(float(self) + float(other), "+", self, other)

    def __radd__(self, other: float) -> "Traced":
        return self if _is(other, 0) else _node(float(other) + float(self), "+", other, self)

    def __sub__(self, other: float) -> "Traced":
        return self if _is(other, 0) else _node(float(self) - float(other), "-", self, other)

    def __rsub__(self, other: float) -> "Traced":
        return _node(float(other) - float(self), "-", other, self)

    def __mul__(self, other: float) -> "Traced":
        return self if _is(other, 1) else _node(float(self) * float(other), "*", self, other)

    def __rmul__(self, other: float) -> "Traced":
        return _node(float(other) * float(self), "*", other, self)

    def __truediv__(self, other: float) -> "Traced":
        return _node(float(self) / float(other), "/", self, other)

    def __rtruediv__(self, other: float) -> "Traced":
        return _node(float(other) / float(self), "/", other, self)

    def __pow__(self, other: float) -> "Traced":  # type: ignore[override]
        return _node(math.pow(self, other), "^", self, other)

    def __rpow__(self, other: float) -> "Traced":  # type: ignore[override]
        return _node(math.pow(other, self), "^", other, self)

    def __neg__(self) -> "Traced":
        return -1 * self


class Figure(Traced):
    """A named number: an input if `formula` is None, otherwise a result.

    The value is in `kind.unit`, as the equations use it; `kind.to` converts it for display.
    `source` cites a result's equation, or says where an input came from. `group` is "site",
    "train", "field", "laboratory", "process" or "result". `owner` is the id of the run that it
    belongs to, or "" for the average. A figure equals any float of its value, so key a
    dictionary by `id(figure)`.
    """

    __slots__ = ("description", "formula", "group", "kind", "owner", "source", "symbol")
    symbol: str
    description: str
    kind: Kind
    source: str
    group: str
    owner: str
    formula: float | None

    @property
    def less_than(self) -> bool:
        return bool(self.marks & LESS_THAN)

    @property
    def provisional(self) -> bool:
        return bool(self.marks & PROVISIONAL)


@dataclass(eq=False)
class Column:
    """One figure for each row of a run's field sheet."""

    symbol: str
    description: str
    kind: Kind
    cells: list[Figure]
    marks: int = 0


def _is(value: float, constant: float) -> bool:
    """Whether it is that plain constant. An absent term would otherwise print as "+ 0"."""
    return value == constant and not isinstance(value, Traced)


def _node(value: float, op: str, *args: float | Column) -> Traced:
    node = Traced(value)
    node.op, node.args, node.marks = op, args, 0
    for arg in args:
        node.marks |= getattr(arg, "marks", 0)
    return node


def least(*values: float) -> Traced:
    return _node(min(values), "min", *values)


def greatest(*values: float) -> Traced:
    return _node(max(values), "max", *values)


def if_at_most(left: float, right: float, then: float, otherwise: float) -> Traced:
    return _node(then if left <= right else otherwise, "if<=", left, right, then, otherwise)


def total(values: Column | Iterable[float]) -> float:
    if isinstance(values, Column):
        return _node(math.fsum(values.cells), "sum", values)
    terms = tuple(values)
    if len(terms) < 2:
        return terms[0] if terms else 0.0
    return _node(math.fsum(terms), "sum", *terms)


def mean(values: Column | Iterable[float]) -> float:
    if isinstance(values, Column):
        return _node(math.fsum(values.cells) / len(values.cells), "mean", values)
    terms = tuple(values)
    return terms[0] if len(terms) == 1 else _node(math.fsum(terms) / len(terms), "mean", *terms)


def weighted_mean(values: Column, weights: Column) -> float:
    products = (float(a) * float(b) for a, b in zip(values.cells, weights.cells, strict=True))
    return _node(math.fsum(products), "sumproduct", values, weights) / total(weights)


_REWORKED: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "min": min,
    "max": max,
    "if<=": lambda left, right, then, otherwise: then if left <= right else otherwise,
    "sum": lambda *terms: math.fsum(terms),
    "mean": lambda *terms: math.fsum(terms) / len(terms),
}


def detected(value: float) -> float:
    """The least that a "<" figure can be: its formula worked again with each non-detect as 0."""
    if not isinstance(value, Traced) or not value.marks & LESS_THAN:
        return float(value)
    if isinstance(value, Figure):
        return 0.0 if value.formula is None else detected(value.formula)
    # A column holds field readings, which are never non-detects.
    return _REWORKED[value.op](*(detected(a) for a in value.args if not isinstance(a, Column)))
