"""Writing a traced formula out, for a reader or for a spreadsheet."""

from collections.abc import Callable

from isokin.calc.trace import Column, Figure, Traced

Namer = Callable[[Figure | Column], str]

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_RANK = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
_READABLE = {"+": " + ", "-": " − ", "*": " × ", "/": " / ", "^": "^"}


def as_text(formula: float, name: Namer = lambda leaf: leaf.symbol) -> str:
    """The formula in symbols, or with the numbers put in if `name` gives each leaf's value."""
    return _spell(formula, name, False)[0]


def as_spreadsheet(formula: float, address: Namer) -> str:
    """The formula without its "=". `address` gives a figure's cell or a column's range."""
    return _spell(formula, address, True)[0]


def _spell(node: float | Column, name: Namer, sheet: bool) -> tuple[str, int]:
    if isinstance(node, Figure | Column) or not isinstance(node, Traced):
        if isinstance(node, Figure | Column):
            text = name(node)
        else:
            text = f"{node:.17G}" if sheet and float(f"{node:.7g}") != node else f"{node:.7G}"
        return (f"({text})" if text.startswith(("-", "−")) else text), _ATOM
    parts = [_spell(arg, name, sheet) for arg in node.args]
    if node.op not in _RANK:
        return _function(node, [text for text, _ in parts], sheet), _ATOM
    (left, left_rank), (right, right_rank) = parts
    if node.op == "^" and right == "0.5":
        return (f"SQRT({left})" if sheet else f"√({left})"), _ATOM
    rank = _RANK[node.op]
    if left_rank < rank or left_rank == rank == _POWER:
        left = f"({left})"
    if right_rank < rank or (right_rank == rank and node.op in "-/^"):
        right = f"({right})"
    return left + (node.op if sheet else _READABLE[node.op]) + right, rank


def _function(node: Traced, args: list[str], sheet: bool) -> str:
    if node.op == "if<=":
        pattern = "IF({}<={},{},{})" if sheet else "(if {} ≤ {} then {}, else {})"
        return pattern.format(*args)
    if sheet:
        return f"{'AVERAGE' if node.op == 'mean' else node.op.upper()}({','.join(args)})"
    if node.op == "sumproduct":
        return f"Σ({' × '.join(args)})"
    if node.op == "sum":
        return f"Σ({args[0]})" if len(args) == 1 else f"({' + '.join(args)})"
    return f"{node.op}({', '.join(args)})"
