"""The exact filter's intermediate representation, and the Python code that is written from it.

It is a DAG of pure operations in nested loops. Equal operations are one node (hash-consing), so the
claims of a shard share them, and a node sits in the outermost loop that its operands allow. Whole
factors are kept outside sums and products, so that multiples of one value share its node.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from math import gcd
from types import CodeType
from typing import Any

_MOST_NODES = 200_000
_MOST_DEGREE = 5_000
_MOST_CONSTANT_BITS = 100_000
_MOST_CONSTANT_TERMS = 2_000
_MOST_NESTED_LOOPS = 12
_FEW_TERMS, _MOST_TERMS = 4, 32
SUM, DIFFERENCE, PRODUCT, NEGATION = "{0} + {1}", "{0} - {1}", "{0} * {1}", "-{0}"
_MOST_INLINED_CHARACTERS = 200


class Unsupported(Exception):
    """The claim cannot be compiled, so the evaluator takes it."""


@dataclass(eq=False)
class DagNode:
    """`template` is a Python expression in the operands; it is "" for a constant or an input."""

    number: int
    loop: Loop
    template: str = ""
    operands: tuple[DagNode, ...] = ()
    value: Any = None
    degree: int = 1
    multiple: tuple[int, DagNode] | None = None
    carry: Carry | None = None

    @property
    def name(self) -> str:
        return f"v{self.number}"

    @property
    def constant(self) -> bool:
        return self.value is not None


@dataclass(eq=False)
class Statement:
    template: str
    operands: tuple[DagNode, ...]


@dataclass(eq=False)
class Carry:
    """A loop-carried variable of a prefix loop: its first value, and its step for each letter."""

    start: DagNode
    steps: dict[str, DagNode] = field(default_factory=dict)


@dataclass(eq=False)
class Loop:
    """A prefix loop has a `letter`, and ends each pass in the branch for that letter."""

    depth: int = 0
    header: Statement | None = None
    statements: list[Statement] = field(default_factory=list)
    children: list[Loop] = field(default_factory=list)
    letter: DagNode | None = None
    branches: dict[str, Loop] = field(default_factory=dict)


class Graph:
    """Builds nodes, with constant folding and the sharing of common subexpressions."""

    def __init__(self) -> None:
        self.root = Loop()
        self.nodes: list[DagNode] = []
        self._known: dict[Hashable, DagNode] = {}
        self._terms: dict[DagNode, dict[DagNode, int]] = {}
        self.zero, self.one = self.constant(0), self.constant(1)
        self.false, self.true = self.zero, self.one

    def node(self, loop: Loop, **details: Any) -> DagNode:
        if len(self.nodes) > _MOST_NODES:
            raise Unsupported
        self.nodes.append(DagNode(len(self.nodes), loop, **details))
        return self.nodes[-1]

    def loop(self, parent: Loop) -> Loop:
        if parent.depth >= _MOST_NESTED_LOOPS:
            raise Unsupported
        parent.children.append(Loop(parent.depth + 1))
        return parent.children[-1]

    def constant(self, value: Any) -> DagNode:
        """An integer, a polynomial, or any other object that the code needs."""
        key: Hashable = id(value)
        if hasattr(value, "is_constant"):
            if len(value) > _MOST_CONSTANT_TERMS or value.total_degree() > _MOST_DEGREE:
                raise Unsupported
            if value.is_constant():
                return self.constant(int(value.leading_coefficient()) if len(value) else 0)
            key = ("polynomial", str(value))
        elif hasattr(value, "bit_length"):
            if value.bit_length() > _MOST_CONSTANT_BITS:
                raise Unsupported
            key = ("number", value := int(value))
        elif isinstance(value, str):
            key = ("text", value)
        if key not in self._known:
            self._known[key] = self.node(self.root, value=value, degree=0)
        return self._known[key]

    def call(self, template: str, *operands: DagNode, degree: int = 1) -> DagNode:
        key = template, operands
        if key not in self._known:
            if degree > _MOST_DEGREE:
                raise Unsupported
            loop = max((node.loop for node in operands), key=lambda loop: loop.depth)
            self._known[key] = self.node(loop, template=template, operands=operands, degree=degree)
        return self._known[key]

    def within(self, branch: Loop, variable: DagNode) -> DagNode:
        """The variable as a branch sees it, so that what is built on it waits for the letter."""
        key = branch, variable
        if key not in self._known:
            self._known[key] = self.node(branch, template="{0}", operands=(variable,))
        return self._known[key]

    def split(self, x: DagNode) -> tuple[int, DagNode]:
        """Write x as a whole number times a node, and return the two."""
        return (x.value, self.one) if isinstance(x.value, int) else x.multiple or (1, x)

    def times(self, factor: int, x: DagNode) -> DagNode:
        own, core = self.split(x)
        factor *= own
        if core.constant:
            return self.constant(factor * core.value)
        if factor in (0, 1):
            return core if factor else self.zero
        if factor == -1:
            node = self.call(NEGATION, core, degree=core.degree)
        else:
            node = self.call(PRODUCT, self.constant(factor), core, degree=core.degree)
        node.multiple = factor, core
        return node

    def common(self, x: DagNode, y: DagNode) -> tuple[int, DagNode, DagNode]:
        """The largest whole factor of both, with the sign of the first, and what is left."""
        (c, u), (d, v) = self.split(x), self.split(y)
        factor = (gcd(c, d) or 1) * (-1 if (c or d) < 0 else 1)
        return factor, self.times(c // factor, u), self.times(d // factor, v)

    def add(self, x: DagNode, y: DagNode) -> DagNode:
        if x is self.zero or y is self.zero:
            return y if x is self.zero else x
        if x.constant and y.constant:
            return self.constant(x.value + y.value)
        (c, u), (d, v) = self.split(x), self.split(y)
        if u is v:
            return self.times(c + d, u)
        shared, x, y = self.common(*((x, y) if u.number < v.number else (y, x)))
        degree = max(x.degree, y.degree)
        if self.split(y)[0] < 0:
            total = self.call(DIFFERENCE, x, self.times(-1, y), degree=degree)
        else:
            total = self.call(SUM, x, y, degree=degree)
        left, right = self._terms_of(x), self._terms_of(y)
        terms = {t: factor for t in left | right if (factor := left.get(t, 0) + right.get(t, 0))}
        if len(terms) <= _MOST_TERMS:
            self._terms.setdefault(total, terms)
        return self.times(shared, total)

    def _terms_of(self, x: DagNode) -> dict[DagNode, int]:
        """x as a sum of whole multiples of nodes."""
        factor, core = self.split(x)
        return {term: factor * own for term, own in self._terms.get(core, {core: 1}).items()}

    def collected(self, x: DagNode) -> DagNode:
        """x with like terms gathered, if few are left. Multiples of one sum then share a node."""
        if len(terms := self._terms_of(x)) > _FEW_TERMS:
            return x
        multiples = (self.times(terms[t], t) for t in sorted(terms, key=lambda t: t.number))
        return reduce(self.add, multiples, self.zero)

    def mul(self, x: DagNode, y: DagNode) -> DagNode:
        (c, u), (d, v) = self.split(x), self.split(y)
        if u is self.one or v is self.one:
            return self.times(c * d, v if u is self.one else u)
        if u.constant and v.constant:
            return self.constant(c * d * u.value * v.value)
        u, v = sorted((u, v), key=lambda node: node.number)
        return self.times(c * d, self.call(PRODUCT, u, v, degree=u.degree + v.degree))

    def both(self, x: DagNode, y: DagNode) -> DagNode:
        if x.constant or y.constant or x is y:
            return x if y is self.true or x is self.false else y
        return self.call("{0} and {1}", x, y)

    def either(self, x: DagNode, y: DagNode) -> DagNode:
        if x.constant or y.constant or x is y:
            return x if y is self.false or x is self.true else y
        return self.call("{0} or {1}", x, y)


class Emitter:
    """Writes the code of a graph. A node that is read once, in its own loop, is inlined."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.read_in: dict[DagNode, list[Loop]] = defaultdict(list)
        self._parents: dict[Loop, Loop] = {}
        self._mark_reads()
        self._text: dict[DagNode, str] = {}
        self._computed: dict[Loop, list[DagNode]] = defaultdict(list)
        self._carried: dict[Loop, list[DagNode]] = defaultdict(list)
        for node in graph.nodes:
            if node in self.read_in:
                self._place(node)

    def _mark_reads(self) -> None:
        pending: list[tuple[DagNode, Loop]] = []
        loops = [self._graph.root]
        for loop in loops:
            children = [child for child in loop.children if _busy(child)]
            headers = [child.header for child in children if child.header]
            pending += [(n, loop) for s in (*loop.statements, *headers) for n in s.operands]
            self._parents.update(dict.fromkeys(children, loop))
            loops += children
        while pending:
            node, reader = pending.pop()
            self.read_in[node].append(reader)
            if len(self.read_in[node]) == 1:
                pending += [(operand, node.loop) for operand in node.operands]
                if node.carry:
                    pending.append((node.carry.start, self._parents[node.loop]))
                    branches = node.loop.branches
                    pending += [(step, branches[c]) for c, step in node.carry.steps.items()]

    def _place(self, node: DagNode) -> None:
        self._text[node] = node.name
        if node.carry:
            self._carried[node.loop].append(node)
        elif node.template == "{0}":
            self._text[node] = self._text[node.operands[0]]
        elif node.template:
            code = self._render(node)
            if self.read_in[node] == [node.loop] and len(code) < _MOST_INLINED_CHARACTERS:
                self._text[node] = f"({code})"
            else:
                self._computed[node.loop].append(node)

    def _render(self, source: DagNode | Statement) -> str:
        return source.template.format(*(self._text[operand] for operand in source.operands))

    def function(
        self, arguments: Sequence[DagNode | str], body: Iterable[str], whole: Callable[[int], Any]
    ) -> Callable[..., Any]:
        """Compile a function with this body. `whole` converts the constants that are integers."""
        listed = ", ".join(a if isinstance(a, str) else a.name for a in arguments)
        names: dict[str, Any] = {
            node.name: whole(node.value) if isinstance(node.value, int) else node.value
            for node in self.read_in
            if node.constant
        }
        exec(bytecode("\n ".join([f"def visit({listed}):", *body])), names)
        return names["visit"]  # type: ignore[no-any-return]

    def lines(self, loop: Loop) -> Iterator[str]:
        yield from (f"{node.name} = {self._render(node)}" for node in self._computed[loop])
        yield from map(self._render, loop.statements)
        for child in loop.children:
            if child.header is None or not _busy(child):
                continue
            carries = [(node, node.carry) for node in self._carried[child] if node.carry]
            yield from (f"{node.name} = {self._text[carry.start]}" for node, carry in carries)
            yield self._render(child.header)
            yield from (f" {line}" for line in self.lines(child))
            for keyword, (letter, branch) in zip(
                ("if", "elif"), child.branches.items(), strict=False
            ):
                if child.letter and carries:
                    steps = [
                        (node.name, self._text[carry.steps[letter]]) for node, carry in carries
                    ]
                    yield f" {keyword} {child.letter.name} == '{letter}':"
                    yield from (f"  {line}" for line in self.lines(branch))
                    # Every step reads the old values, so none is stored until all are computed.
                    yield from (f"  next_{name} = {step}" for name, step in steps)
                    yield from (f"  {name} = next_{name}" for name, _ in steps)


@lru_cache(maxsize=64)
def bytecode(source: str) -> CodeType:
    """It is kept, since the code for a claim is mostly the same at each point."""
    return compile(source, "<kfexact>", "exec")


def _busy(loop: Loop) -> bool:
    return bool(loop.statements) or any(map(_busy, loop.children))
