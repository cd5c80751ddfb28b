"""A graph of pure operations in nested loops, and the Python code that computes it.

Equal operations are one node. A node sits in the outermost loop that its operands allow, and it
is computed only if a check reads it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

MOST_NODES = 400_000
_MOST_DEGREE = 20_000
_MOST_CONSTANT_BITS = 100_000
_MOST_INLINED_CHARACTERS = 200
_MOST_NESTED_LOOPS = 12


class Unsupported(Exception):
    """The claim is outside what compiles, so the evaluator takes it."""


@dataclass(eq=False)
class Node:
    """`template` is a Python expression in the operands; it is "" for a constant or an input."""

    name: str
    loop: Loop
    template: str = ""
    operands: tuple[Node, ...] = ()
    value: Any = None
    degree: int = 1

    @property
    def constant(self) -> bool:
        return self.value is not None


@dataclass(eq=False)
class Statement:
    template: str
    operands: tuple[Node, ...]


@dataclass(eq=False)
class Carried:
    """Variables that start before a loop and advance by `steps[letter]` after each pass."""

    targets: tuple[Node, ...]
    starts: tuple[Node, ...]
    steps: dict[str, tuple[Node, ...]] = field(default_factory=dict)


@dataclass(eq=False)
class Loop:
    parent: Loop | None = None
    header: Statement | None = None
    trips: Node | None = None
    letter: Node | None = None
    statements: list[Statement] = field(default_factory=list)
    carried: dict[Hashable, Carried] = field(default_factory=dict)
    children: list[Loop] = field(default_factory=list)
    depth: int = 0

    def nested(self) -> Iterator[Loop]:
        yield self
        for child in self.children:
            yield from child.nested()


class Graph:
    def __init__(self) -> None:
        self.root = Loop()
        self.nodes: list[Node] = []
        self._known: dict[Hashable, Node] = {}
        self.zero, self.one = self.constant(0), self.constant(1)
        self.false, self.true = self.zero, self.one

    def _add(self, loop: Loop, **details: Any) -> Node:
        if len(self.nodes) > MOST_NODES:
            raise Unsupported
        self.nodes.append(Node(f"v{len(self.nodes)}", loop, **details))
        return self.nodes[-1]

    def input(self, loop: Loop) -> Node:
        return self._add(loop)

    def loop(self, parent: Loop) -> Loop:
        if parent.depth >= _MOST_NESTED_LOOPS:
            raise Unsupported
        parent.children.append(Loop(parent, depth=parent.depth + 1))
        return parent.children[-1]

    def constant(self, value: Any) -> Node:
        """An integer, a polynomial, or any other object that the code needs."""
        key: Hashable = id(value)
        if hasattr(value, "is_constant"):
            if len(value) > 5_000 or value.total_degree() > 500:
                raise Unsupported
            if value.is_constant():
                return self.constant(int(value.leading_coefficient()))
            key = str(value)
        elif hasattr(value, "bit_length"):
            if value.bit_length() > _MOST_CONSTANT_BITS:
                raise Unsupported
            key = ("number", value := int(value))
        elif isinstance(value, str):
            key = ("text", value)
        if key not in self._known:
            self._known[key] = self._add(self.root, value=value, degree=0)
        return self._known[key]

    def call(self, template: str, *operands: Node, degree: int = 1) -> Node:
        key = template, operands
        if key not in self._known:
            if degree > _MOST_DEGREE:
                raise Unsupported
            loop = max((node.loop for node in operands), key=lambda loop: loop.depth)
            self._known[key] = self._add(loop, template=template, operands=operands, degree=degree)
        return self._known[key]

    def add(self, x: Node, y: Node) -> Node:
        if x is self.zero or y is self.zero:
            return y if x is self.zero else x
        if x.constant and y.constant:
            return self.constant(x.value + y.value)
        if y.template == "-{0}" or x.template == "-{0}":
            x, y = (x, y) if y.template == "-{0}" else (y, x)
            return self.sub(x, y.operands[0])
        x, y = sorted((x, y), key=lambda node: node.name)
        return self.call("{0} + {1}", x, y, degree=max(x.degree, y.degree))

    def sub(self, x: Node, y: Node) -> Node:
        if x is y:
            return self.zero
        if x is self.zero or y.constant or y.template == "-{0}":
            return self.add(x, self.neg(y))
        return self.call("{0} - {1}", x, y, degree=max(x.degree, y.degree))

    def neg(self, x: Node) -> Node:
        if x.constant:
            return self.constant(-x.value)
        return x.operands[0] if x.template == "-{0}" else self.call("-{0}", x, degree=x.degree)

    def mul(self, x: Node, y: Node) -> Node:
        x, y = sorted((x, y), key=lambda node: (not node.constant, node.name))
        if y.constant:
            return self.constant(x.value * y.value)
        if x is self.zero or x is self.one:
            return y if x is self.one else x
        if x.constant and x.value == -1:
            return self.neg(y)
        if x.constant and y.template == "{0} * {1}" and y.operands[0].constant:
            return self.mul(self.mul(x, y.operands[0]), y.operands[1])
        return self.call("{0} * {1}", x, y, degree=x.degree + y.degree)

    def dot(self, p: Node, x: Node, q: Node, y: Node) -> Node:
        """p·x + q·y"""
        return self.mul(p, self.add(x, y)) if p is q else self.add(self.mul(p, x), self.mul(q, y))

    def both(self, x: Node, y: Node) -> Node:
        if x.constant or y.constant or x is y:
            return x if y is self.true or x is self.false else y
        return self.call("{0} and {1}", x, y)

    def either(self, x: Node, y: Node) -> Node:
        if x.constant or y.constant or x is y:
            return x if y is self.false or x is self.true else y
        return self.call("{0} or {1}", x, y)

    def readers(self) -> Counter[Node]:
        """How often each node is read by the statements, directly or not."""
        carried = {t: c for loop in self.root.nested() for c in loop.carried.values() for t in c.targets}
        reads: Counter[Node] = Counter()
        started: set[Carried] = set()
        pending = [
            node
            for loop in self._busy(self.root)
            for statement in (*loop.statements, *filter(None, [loop.header]))
            for node in statement.operands
        ]
        while pending:
            node = pending.pop()
            reads[node] += 1
            if reads[node] == 1:
                pending += node.operands
                if (state := carried.get(node)) and state not in started:
                    started.add(state)
                    pending += (*state.starts, *(n for step in state.steps.values() for n in step))
        return reads

    def _busy(self, loop: Loop) -> list[Loop]:
        return [inner for inner in loop.nested() if any(deep.statements for deep in inner.nested())]

    def source(self, signature: str) -> str:
        """The text of a function that runs the root once."""
        reads = self.readers()
        placed: dict[Loop, list[Node]] = {loop: [] for loop in self.root.nested()}
        # A value that only the next pass reads must wait for the letter, in its branch.
        now = _reachable(n for loop in placed for s in (*loop.statements, loop.header) if s for n in s.operands)
        now |= _reachable(n for loop in placed for c in loop.carried.values() for n in c.starts if c.targets[0] in reads or c.targets[-1] in reads)
        outer_reads = {o for n in reads for o in n.operands if o.loop is not n.loop}
        for loop in placed:
            outer_reads.update(n for s in loop.statements for n in s.operands if n.loop is not loop)
            outer_reads.update(loop.header.operands if loop.header else ())
        text: dict[Node, str] = {}
        for node in self.nodes:
            text[node] = node.name
            if node.template and node in reads:
                code = node.template.format(*(text[operand] for operand in node.operands))
                once = reads[node] == 1 and node not in outer_reads
                if node not in now or (once and len(code) < _MOST_INLINED_CHARACTERS):
                    text[node] = f"({code})"
                else:
                    placed[node.loop].append(node)

        def render(statement: Statement | Node) -> str:
            return statement.template.format(*(text[operand] for operand in statement.operands))

        def assign(targets: tuple[Node, ...], values: tuple[Node, ...]) -> str:
            return f"{', '.join(t.name for t in targets)} = {', '.join(text[v] for v in values)}"

        def body(loop: Loop) -> Iterator[str]:
            yield from (f"{node.name} = {render(node)}" for node in placed[loop])
            yield from map(render, loop.statements)
            for child in loop.children:
                if child.header is None or not self._busy(child):
                    continue
                live = [c for c in child.carried.values() if any(t in reads for t in c.targets)]
                yield from (assign(state.targets, state.starts) for state in live)
                yield render(child.header)
                yield from (f" {line}" for line in body(child))
                for word, letter in (("if", "0"), ("elif", "1")) if live and child.letter else ():
                    yield f" {word} {child.letter and child.letter.name} == '{letter}':"
                    yield from (f"  {assign(state.targets, state.steps[letter])}" for state in live)

        return "\n".join([f"def visit({signature}):", *(f" {line}" for line in body(self.root)), " return"])

    def constants(self, convert: Callable[[int], Any]) -> dict[str, Any]:
        values = {node.name: node.value for node in self.nodes if node.constant}
        return {name: convert(v) if isinstance(v, int) else v for name, v in values.items()}


def _reachable(roots: Iterator[Node]) -> set[Node]:
    seen: set[Node] = set()
    pending = list(roots)
    while pending:
        if (node := pending.pop()) not in seen:
            seen.add(node)
            pending += node.operands
    return seen
