"""Operators and subscripts: from Python's syntax tree to the typing rules."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from kfexact.claims import operations
from kfexact.claims.operations import Mistyped
from kfexact.claims.source import Source
from kfexact.claims.terms import Kind, Term, constant

_LONGEST_RUN = 100
Read = Callable[[ast.expr], Term]

_SYMBOLS: dict[type[ast.AST], str] = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.MatMult: "@",
    ast.Mod: "%", ast.FloorDiv: "//",
}  # fmt: skip
_RELATIONS: dict[type[ast.AST], str] = {
    ast.Lt: "<", ast.LtE: "<=", ast.Eq: "==", ast.NotEq: "!=", ast.GtE: ">=", ast.Gt: ">",
    ast.In: "in", ast.NotIn: "not in",
}  # fmt: skip


def operator(node: ast.expr, read: Read) -> Term:
    match node:
        case ast.UnaryOp(ast.Not(), operand):
            return operations.logic("not", read(operand))
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            term = read(operand)
            negated = operations.negate(term)
            return negated if isinstance(sign, ast.USub) else term
        case ast.BinOp(_, ast.Add() | ast.Sub()) if len(run := _summands(node)) > _LONGEST_RUN:
            return _halved([(symbol, read(part)) for symbol, part in run])
        case ast.BinOp(left, op, right) if type(op) in _SYMBOLS:
            return operations.binary(_SYMBOLS[type(op)], read(left), read(right))
        case ast.BoolOp(op, values):
            return operations.logic("and" if isinstance(op, ast.And) else "or", *map(read, values))
        case ast.IfExp(test, body, orelse):
            return operations.choice(read(test), read(body), read(orelse))
        case ast.Compare(first, ops, rest) if all(type(op) in _RELATIONS for op in ops):
            sides = [read(side) for side in (first, *rest)]
            links = [
                operations.compare(_RELATIONS[type(op)], sides[i], sides[i + 1])
                for i, op in enumerate(ops)
            ]
            return links[0] if len(links) == 1 else operations.logic("and", *links)
    raise Mistyped("this is not part of the formula language")


def _summands(node: ast.expr) -> list[tuple[str, ast.expr]]:
    run = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        run.append((_SYMBOLS[type(node.op)], node.right))
        node = node.left
    return [("+", node), *reversed(run)]


def _halved(run: Sequence[tuple[str, Term]]) -> Term:
    """A long sum as the sum of its halves, so that the tree stays low."""
    if len(run) > _LONGEST_RUN // 2:
        return operations.binary("+", _halved(run[: len(run) // 2]), _halved(run[len(run) // 2 :]))
    (symbol, total), *rest = run
    total = total if symbol == "+" else operations.negate(total)
    for symbol, term in rest:
        total = operations.binary(symbol, total, term)
    return total


def array(node: ast.List, read: Read) -> Term:
    match node.elts:
        case [ast.List([e, f]), ast.List([g, h])]:
            return operations.call("mat", [*map(read, (e, f, g, h))])
        case [x, y] if not isinstance(x, ast.List) and not isinstance(y, ast.List):
            return operations.call("vec", [read(x), read(y)])
    raise Mistyped("write a matrix by its two rows, as [[e, f], [g, h]], and a vector as [x, y]")


def subscript(node: ast.Subscript, read: Read) -> Term:
    index = node.slice
    if not isinstance(index, ast.Slice):
        indices = index.elts if isinstance(index, ast.Tuple) else [index]
        return operations.entry(read(node.value), [read(i) for i in indices])
    if index.step:
        raise Mistyped("a slice takes no step: write rev(u) for the reverse")
    word = operations.coerce(read(node.value), Kind.WORD, "what is sliced")
    start = read(index.lower) if index.lower else constant(0)
    stop = read(index.upper) if index.upper else operations.call("len", [word])
    ends = (operations.coerce(end, Kind.WHOLE, "a position") for end in (start, stop))
    return Term("slice", Kind.WORD, (word, *ends))


def operands_of(node: ast.expr) -> Sequence[ast.expr]:
    """The syntax that `Mistyped.argument` counts."""
    match node:
        case ast.Call(args=operands) | ast.BoolOp(values=operands):
            return operands
        case ast.BinOp(left, _, right) | ast.Subscript(left, right):
            return left, right
    return ()


@contextmanager
def located(source: Source, node: ast.expr, operands: Sequence[ast.expr] = ()) -> Iterator[None]:
    try:
        yield
    except Mistyped as error:
        at = error.argument
        culprit = operands[at] if at is not None and at < len(operands) else node
        raise source.error(culprit, str(error)) from None
