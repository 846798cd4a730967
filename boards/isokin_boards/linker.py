"""Joins the Pico's modules into one, as a C linker would. Sixty of them do not fit its memory.

Each module costs a table of names in RAM and whole blocks of flash. Here imports are resolved,
numbers and texts with names are written in place, and what the entry point cannot reach is dropped.
"""

import ast
import builtins
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

_FUNCTIONS = (ast.FunctionDef, ast.Lambda)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_SCOPES = (*_FUNCTIONS, *_COMPREHENSIONS, ast.ClassDef)
_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)


class LinkError(Exception):
    """The source does something that cannot be joined safely."""


@dataclass(frozen=True)
class _Module:
    name: str


# What a module's global stands for: a name in the joined module, a constant, or another module.
_Meaning = ast.expr | _Module


class _Untyped(ast.NodeTransformer):
    """Drops what only people and type checkers read."""

    def visit_If(self, node: ast.If) -> ast.AST:
        is_typing = ast.unparse(node.test) == "TYPE_CHECKING"
        return ast.Pass() if is_typing else self.generic_visit(node)

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        return ast.Assign([node.target], node.value, lineno=0) if node.value else ast.Pass()

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            kept = [statement for statement in node.body if not isinstance(statement, ast.Pass)]
            node.body = kept or ([] if isinstance(node, ast.Module) else [ast.Pass()])
        return node


def _bound(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """The names that these nodes bind in their own scope, once for each binding."""
    for node in nodes:
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler) and node.name:
            yield node.name
        if not isinstance(node, _SCOPES):
            yield from _bound(ast.iter_child_nodes(node))


class _Resolver(ast.NodeTransformer):
    """Rewrites each use of a module's globals."""

    def __init__(self, module: str, meanings: dict[str, dict[str, _Meaning]]) -> None:
        self._module = module
        self._meanings = meanings
        self._scopes: list[tuple[ast.AST, set[str]]] = []

    def _meaning(self, node: ast.AST) -> _Meaning | None:
        if isinstance(node, ast.Attribute):
            owner = self._meaning(node.value)
            if not isinstance(owner, _Module):
                return None
            if node.attr not in self._meanings[owner.name] or not isinstance(node.ctx, ast.Load):
                raise LinkError(f"{self._module}: cannot resolve {ast.unparse(node)}")
            return self._meanings[owner.name][node.attr]
        if not isinstance(node, ast.Name):
            return None
        for depth, (scope, names) in enumerate(reversed(self._scopes)):
            if node.id in names and not (depth and isinstance(scope, ast.ClassDef)):
                return None
        return self._meanings[self._module].get(node.id)

    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, ast.Global | ast.Nonlocal | ast.Import | ast.ImportFrom):
            raise LinkError(f"{self._module}: `{ast.unparse(node)}` cannot be joined where it is")
        meaning = self._meaning(node)
        if isinstance(meaning, _Module):
            raise LinkError(f"{self._module}: the module {meaning.name} is used as a value")
        if isinstance(meaning, ast.Name):
            return ast.Name(meaning.id, getattr(node, "ctx", ast.Load()))
        if meaning:
            return meaning
        if not isinstance(node, _SCOPES):
            return self.generic_visit(node)
        # Defaults, decorators, bases and a comprehension's first source belong to the outer scope.
        outer = [self.visit(part) for part in _swap_outer_parts(node, None)]
        self._scopes.append((node, set(_bound(ast.iter_child_nodes(node)))))
        self.generic_visit(node)
        self._scopes.pop()
        _swap_outer_parts(node, outer)
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not self._scopes:
            node.name = ast.unparse(self.visit(ast.Name(node.name, ast.Store())))
        return node


def _swap_outer_parts(node: ast.AST, parts: list[ast.AST] | None) -> list[ast.AST]:
    """Put these in the places that a scope evaluates outside itself, and return what was there."""
    places: list[list[ast.expr]] = [getattr(node, name, []) for name in ("decorator_list", "bases")]
    if isinstance(node, _FUNCTIONS):
        places.append(node.args.defaults)
    if isinstance(node, _COMPREHENSIONS):
        places.append([node.generators[0].iter])
    old: list[ast.AST] = [part for place in places for part in place]
    new = iter(parts or [ast.Constant(None)] * len(old))
    for place in places:
        place[:] = [part for _, part in zip(place, new) if isinstance(part, ast.expr)]
    if isinstance(node, _COMPREHENSIONS):
        node.generators[0].iter = places[-1][0]
    return old


def _constant(value: ast.expr) -> ast.expr | None:
    """The expression worked out, if it is arithmetic on constants."""
    if not all(isinstance(node, _ARITHMETIC) for node in ast.walk(value)):
        return None
    return ast.parse(repr(eval(ast.unparse(value), {})), mode="eval").body


class _Linker:
    """Until `_name_globals`, a global is known as name@module, which nothing else can be called."""

    def __init__(self, source_of: Callable[[str], bytes | None]) -> None:
        self.statements: list[ast.stmt] = []
        self.meanings: dict[str, dict[str, _Meaning]] = {}
        self._source_of = source_of
        self._outside: set[str] = set()

    def load(self, module: str) -> bool:
        """False if the module is not one to join."""
        if module in self.meanings:
            return True
        source = self._source_of(module)
        if source is None:
            return False
        meanings: dict[str, _Meaning] = {}
        body = []
        for statement in _Untyped().visit(ast.parse(source)).body:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                for alias in statement.names:
                    meanings[alias.asname or alias.name] = self._imported(statement, alias.name)
            else:
                body.append(statement)
        bound = list(_bound(body))
        meanings |= {name: ast.Name(f"{name}@{module}", ast.Load()) for name in bound}
        self.meanings[module] = meanings
        resolver = _Resolver(module, self.meanings)
        for statement in body:
            resolver.visit(statement)
            match statement:
                case ast.Assign(targets=[ast.Name(id=target)], value=value):
                    name = target.partition("@")[0]
                    if bound.count(name) == 1 and (constant := _constant(value)):
                        meanings[name] = constant
            self.statements.append(statement)
        return True

    def _imported(self, statement: ast.Import | ast.ImportFrom, name: str) -> _Meaning:
        origin = getattr(statement, "module", "")
        module = f"{origin}.{name}" if origin else name
        if self.load(module):
            return _Module(module)
        if origin and self.load(origin):
            return self.meanings[origin][name]
        alias = ast.alias(name, f"{name}@{origin}")
        if module not in self._outside:
            self._outside.add(module)
            self.statements.append(
                ast.ImportFrom(origin, [alias], 0) if origin else ast.Import([alias])
            )
        return ast.Name(alias.asname or name, ast.Load())


def _name_fields(statement: ast.stmt) -> Iterator[tuple[ast.AST, str, str]]:
    """Each place where a name is used or bound: the node, its field, and the name."""
    for node in ast.walk(statement):
        for field in ("id", "name", "asname", "arg"):
            name = getattr(node, field, None)
            if (
                name
                and not isinstance(node, ast.keyword)
                and (field, type(node)) != ("name", ast.alias)
            ):
                yield node, field, name


def _reachable(statements: list[ast.stmt], root: str) -> list[ast.stmt]:
    def defines(statement: ast.stmt) -> set[str]:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            return {statement.names[0].asname or ""}
        return set(_bound([statement]))

    # A statement that binds no name is there for its effect.
    facts = [(defines(s) or {root}, {name for _, _, name in _name_fields(s)}) for s in statements]
    needed, before = {root}, 0
    while len(needed) > before:
        before = len(needed)
        needed.update(*[used for defined, used in facts if defined & needed])
    return [statement for statement, (defined, _) in zip(statements, facts) if defined & needed]


def _name_globals(statements: list[ast.stmt], root: str) -> None:
    """Give each global its own name back, with underscores after it if that would be mistaken."""
    uses = [list(_name_fields(statement)) for statement in statements]
    taken = set(vars(builtins))
    chosen: dict[str, str] = {}
    for name in dict.fromkeys([root] + [name for use in uses for _, _, name in use if "@" in name]):
        users = [use for use in uses if any(name == used for _, _, used in use)]
        shadows = {used for use in users for _, _, used in use}
        plain = name.partition("@")[0]
        while name != root and (plain in taken or plain in shadows):
            plain += "_"
        taken.add(plain)
        chosen[name] = plain
    for use in uses:
        for node, field, name in use:
            setattr(node, field, chosen.get(name, name))


def link(entry: str, function: str, source_of: Callable[[str], bytes | None]) -> str:
    """One module's source, holding `function` of the module `entry` and all that it needs.

    `source_of` gives None for a module that is to be imported as usual.
    """
    linker = _Linker(source_of)
    linker.load(entry)
    root = f"{function}@{entry}"
    statements = _reachable(linker.statements, root)
    _name_globals(statements, root)
    return ast.unparse(ast.fix_missing_locations(ast.Module(statements, []))) + "\n"
