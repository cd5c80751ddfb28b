"""Reads the text of a formula into a typed tree. The text is parsed, and never executed."""

from __future__ import annotations

import keyword
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial

from kfexact.claims import limits, typing_rules
from kfexact.claims.grammar import NAME, Node, Source, parse, reserved
from kfexact.claims.model import Variable
from kfexact.claims.operation_table import DOMAINS, OPERATIONS, Trait
from kfexact.claims.terms import BINDERS, NUMERIC, Kind, Term, constant, parameter
from kfexact.claims.text import as_declared, suggest
from kfexact.claims.typing_rules import FUNCTIONS, Mistyped, NoSuchOperation
from kfexact.errors import InputError

_CONSTANTS = {
    name: Term(name, kinds[0])
    for name, record in OPERATIONS.items()
    for kinds in record.signatures
    if len(kinds) == 1
}
_RESERVED = {*_CONSTANTS, "M", "S"}
_TAKEN = {
    *(name for name in FUNCTIONS if Trait.YIELDS not in OPERATIONS[name].traits),
    *(name for name, record in DOMAINS.items() if not record.yields),
    *BINDERS,
}
_FOREIGN_FUNCTIONS = {
    **dict.fromkeys(("matrix", "array"), "a matrix by its rows alone, as in [[1,2],[3,4]]"),
    "vector": "a vector by its entries alone, as in [1,2]",
    **dict.fromkeys(("eye", "identity"), "I for the identity"),
    **dict.fromkeys(("rational", "fraction"), "a quotient with /, as in 1/3"),
    **dict.fromkeys(("pow", "power"), "a power with **, as in x**2"),
    **dict.fromkeys(("ceil", "ceiling"), "-floor(-x)"),
    **dict.fromkeys(("reverse", "reversed"), "rev(u)"),
    "mod": "a remainder with %, as in n % 3",
    "trace": "tr(A)",
    "determinant": "det(A)",
    "inverse": "inv(A)",
}
"""What to write for the functions of SymPy, NumPy and the like. The nearest spelling misleads."""
_LONGEST_RUN = 100
_WITH_OPERANDS = ("call", "and", "or", "binary", "subscript")
_BY_ROWS = "write a matrix by its rows, as in [[1, 2], [0, 1]]"


class UnknownName(InputError):
    """A formula uses a name that nothing defines."""

    name = ""
    has_suggestion = False


class UnknownOperation(InputError):
    """A formula uses a function or a kind of power that the language does not have."""


@dataclass
class _Definition:
    parameters: tuple[str, ...]
    source: Source
    built_in: bool = False

    @property
    def body(self) -> Node:
        return parse(self.source)


_PRELUDE = {
    name: _Definition(parameters, Source(text, f"built-in: {name}"), built_in=True)
    for name, parameters, text in (
        ("L", ("q", "w"), 'subst(w, "0"*(q + 1) + "1", "0"*q + "1")'),
        ("R", ("q", "w"), 'subst(w, "0" + "1"*q, "0" + "1"*(q + 1))'),
        ("implies", ("p", "q"), "not p or q"),
    )
}


def name_fault(name: str) -> str:
    """Why `name` cannot name a parameter, a variable or an abbreviation; "" if it can."""
    if not re.fullmatch(NAME, name):
        return (
            f'"{name}" is not a name: use Latin or Greek letters, digits and _, with a letter first'
        )
    if name in _RESERVED or keyword.iskeyword(name):
        return reserved(name)
    return ""


class Reader:
    """Reads formulas that share parameters, variables and abbreviations.

    >>> Reader(["a"]).read("0.1 * a", "formula")
    mul(const(Fraction(1, 10)), param('a'))
    """

    def __init__(self, parameters: Iterable[str] = ()) -> None:
        self._names = {name: parameter(name) for name in parameters}
        self._abbreviations: dict[str, _Definition] = {}
        self._functions = dict(_PRELUDE)
        self._expanded: dict[tuple[str, tuple[Term, ...]], Term] = {}
        self._expanding: list[str] = []
        self._bound: list[str] = []
        self._called: set[str] = set()
        self._steps = self._height = 0

    def define(self, where: Mapping[str, str], place: str) -> None:
        """Add abbreviations (`x`) and functions (`T(u, v)`). Each is read at its first use."""
        for head, text in where.items():
            match = re.fullmatch(r"\s*([^()]*?)\s*(?:\((.+)\)\s*)?", head)
            name, listed = match.groups() if match else (head, None)
            parameters = tuple(part.strip() for part in listed.split(",")) if listed else ()
            for new in (name, *parameters):
                if fault := self._clash(new):
                    raise InputError(fault, place)
            if len(set(parameters)) < len(parameters):
                raise InputError(f'"{head}" names an argument twice', place)
            if parameters and name in _TAKEN:
                raise InputError(f'"{name}" is a built-in function: choose another name', place)
            table = self._functions if parameters else self._abbreviations
            table[name] = _Definition(parameters, Source(text, f"{place}: {name}"))

    def unfold(self, name: str, kinds: Sequence[Kind]) -> Term:
        """A definition with its own argument names, of these kinds. Its label is its head."""
        definition = (self._functions if kinds else self._abbreviations)[name]
        pairs = zip(definition.parameters, kinds, strict=True)
        formal = [Term("var", kind, value=parameter) for parameter, kind in pairs]
        return self._expand(name, definition, formal, definition.source, definition.body)

    def refuse_ignored(self, heads: Iterable[str], place: str) -> None:
        """An abbreviation whose name is only ever called was not read as its author meant."""
        for name in map(str.strip, heads):
            if name in self._called and (name, ()) not in self._expanded:
                cause = f'"{name}(…)" calls a function, so the abbreviation "{name}" is never used'
                raise InputError(f"{cause}: rename it, or write a product with *", place)

    def check_definitions(self, heads: Iterable[str]) -> None:
        """Find mistakes in definitions that no formula has used."""
        for head in heads:
            name = head.partition("(")[0].strip()
            if "(" in head:
                _ = self._functions[name].body
            else:
                definition = self._abbreviations[name]
                self._expand(name, definition, [], definition.source, definition.body)

    def declare(self, text: str, place: str) -> tuple[Variable, ...]:
        """Read a `forall`, and make its variables known."""
        if not text.strip():
            return ()
        source = Source(text, place)
        tree = parse(source)
        variables: list[Variable] = []
        waiting: list[Node] = []
        for item in items_of(tree):
            match item:
                case Node("name"):  # the u of "u, v in words"
                    waiting.append(item)
                case Node("comparison", (Node("name") as last, Node(text="in"), written)):
                    domain = self._domain(written, source, {})
                    for target in (*waiting, last):
                        variables.append(self._declare(target, domain, source))
                    waiting = []
                case _:
                    raise source.error(item.column, 'write each variable as in "p in palindromes"')
        if waiting:
            raise source.error(
                waiting[0].column, 'this variable needs a domain, as in "w in words"'
            )
        if len(variables) > limits.VARIABLES:
            raise InputError(f"more than the limit of {limits.VARIABLES} variables", place)
        return tuple(variables)

    def read(self, text: str, place: str, kind: Kind | None = None) -> Term:
        source = Source(text, place)
        tree = parse(source)
        try:
            term = self._term(tree, source, {})
        except RecursionError:
            raise source.too_deep(0) from None
        with _located(source, tree):
            return typing_rules.coerce(term, kind, "this formula") if kind else term

    def read_matrix(self, text: str, place: str) -> tuple[tuple[Term, ...], ...]:
        """The rows of a matrix of any shape. "[1, 0]" is one row, and a number is 1×1.

        >>> Reader(["dt"]).read_matrix("[[1], [dt]]", "C")
        ((const(Fraction(1, 1)),), (param('dt'),))
        """
        source = Source(text, place)

        def items(node: Node) -> Sequence[Node]:
            if node.form == "list" and not node.parts:
                raise source.error(node.column, _BY_ROWS)
            return node.parts if node.form == "list" else [node]

        def entry(node: Node) -> Term:
            if node.form in ("list", "tuple"):
                raise source.error(node.column, _BY_ROWS)
            with _located(source, node):
                return typing_rules.coerce(self._term(node, source, {}), Kind.NUMBER, "an entry")

        tree = parse(source)
        rows = items(tree) if all(row.form == "list" for row in items(tree)) else [tree]
        for row in rows:
            if (length := len(items(row))) != (first := len(items(rows[0]))):
                raise source.error(
                    row.column, f"this row has length {length}, and the first has {first}"
                )
        return tuple(tuple(map(entry, items(row))) for row in rows)

    def _clash(self, name: str) -> str:
        if name in self._names and self._names[name].op == "param":
            return f'"{name}" hides a parameter of the family: choose another name'
        return name_fault(name)

    def _declare(self, target: Node, domain: Term, source: Source) -> Variable:
        if fault := self._clash(target.text):
            raise source.error(target.column, fault)
        if target.text in self._names or target.text in self._abbreviations:
            raise source.error(
                target.column, f'"{target.text}" is already defined: choose another name'
            )
        variable = Variable(target.text, domain)
        self._names[target.text] = Term("var", variable.kind, value=target.text)
        return variable

    def _domain(self, node: Node, source: Source, local: Mapping[str, Term]) -> Term:
        match node:
            case Node("binary", (Node("name", _, "words"), call), "|") if _head(call) == "prefixes":
                return replace(self._domain(call, source, local), value="words")
            case Node("call") if (name := _head(node)) in DOMAINS and DOMAINS[name].takes:
                args = [self._term(arg, source, local) for arg in node.parts[1:]]
                with _located(source, node):
                    return typing_rules.domain(name, args)
            case Node("name", _, name) if name in DOMAINS and not DOMAINS[name].takes:
                return Term("domain", Kind.DOMAIN, value=name)
        name = node.text if node.form == "name" else _head(node)
        near = suggest(name, DOMAINS) if name else ""
        known = ", ".join(record.written for record in DOMAINS.values())
        raise source.error(node.column, f"unknown domain{near or ':'} (use {known})")

    def _term(self, node: Node, source: Source, local: Mapping[str, Term]) -> Term:
        self._steps += 1
        self._height += 1
        try:
            if self._height > limits.TREE_HEIGHT:
                raise source.too_deep(node.column)
            with _located(source, node):
                term = self._build(node, source, local)
        finally:
            self._height -= 1
        if term.height > limits.TREE_HEIGHT:
            raise source.too_deep(node.column)
        if max(term.size, self._steps) > limits.TREE_SIZE:
            cause = f"written out, the formula passes the limit of {limits.TREE_SIZE:,} operations"
            raise source.error(node.column, cause)
        return term

    def _build(self, node: Node, source: Source, local: Mapping[str, Term]) -> Term:
        read = partial(self._term, source=source, local=local)
        match node:
            case Node("True" | "False"):
                return Term("truth", Kind.TRUTH, value=node.form == "True")
            case Node("word"):
                return Term("word", Kind.WORD, value=node.text[1:-1])
            case Node("number"):
                return constant(Fraction(Decimal(node.text)))
            case Node("name"):
                return self._name(node, source, local)
            case Node("call", (_, Node("generator", (body, *loops)))) if _head(node) in BINDERS:
                return self._loop(_head(node), body, loops, source, local)
            case Node("call", (Node("name", _, name), *args)):
                return self._call(name, [*map(read, args)], source, node)
            case Node("call"):
                raise Mistyped("only a function takes brackets: write a product with *")
            case Node("tuple"):
                raise _comma_error(node, source)
        return _operation(node, read)

    def _name(self, node: Node, source: Source, local: Mapping[str, Term]) -> Term:
        known = {**_CONSTANTS, **self._names, **local}
        name = as_declared(node.text, {*known, *self._abbreviations, *self._functions})
        if name in known:
            return known[name]
        if name in self._abbreviations:
            return self._expand(name, self._abbreviations[name], [], source, node)
        if name in FUNCTIONS or name in self._functions:
            raise Mistyped(f"{node.text} is a function: give its arguments in brackets")
        if node.text in DOMAINS:
            raise Mistyped(f"{node.text} is a domain: it belongs in forall")
        near = _product_hint(node.text, known) or suggest(node.text, [*known, *self._abbreviations])
        advice = "" if source.place.startswith("--") else "; declare others in forall"
        way_out = near or f": the names here are {', '.join(known)}{advice}"
        error = UnknownName(*source.error(node.column, f'unknown name "{node.text}"{way_out}').args)
        error.name, error.has_suggestion = node.text, bool(near)
        raise error

    def _call(self, name: str, args: list[Term], source: Source, node: Node) -> Term:
        name = as_declared(name, {*self._names, *self._abbreviations, *self._functions})
        self._called.add(name)
        own = name in self._names or name in self._abbreviations or name in self._functions
        if name in FUNCTIONS and (name in _TAKEN or not own):
            return typing_rules.call(name, args)
        if name in self._functions:
            return self._expand(name, self._functions[name], args, source, node)
        if name in DOMAINS and not own:
            raise Mistyped(f"{name} is a domain: it belongs in forall, or in a loop")
        if name in BINDERS:
            raise Mistyped(f"{name} takes a loop, as in {name}(... for w in prefixes(p))")
        if own or name in _CONSTANTS:
            raise Mistyped(f"{name} is not a function: write a product with *")
        if advice := _FOREIGN_FUNCTIONS.get(name.lower()):
            raise NoSuchOperation(f'unknown function "{name}": write {advice}')
        near = suggest(name, [*FUNCTIONS, *self._functions, *BINDERS])
        raise NoSuchOperation(f'unknown function "{name}"{near}')

    def _expand(
        self, name: str, definition: _Definition, args: list[Term], source: Source, node: Node
    ) -> Term:
        if len(args) != len(definition.parameters):
            raise Mistyped(
                f"{name} takes {len(definition.parameters)} argument(s), not {len(args)}"
            )
        label = name, tuple(args)
        if label not in self._expanded:
            if name in self._expanding:
                raise source.error(node.column, f'"{name}" is defined in terms of itself')
            self._expanding.append(name)
            try:
                local = dict(zip(definition.parameters, args, strict=True))
                term = self._term(definition.body, definition.source, local)
            except InputError as error:
                if definition.built_in:
                    raise source.error(node.column, f"in {name}, {error.cause}") from None
                raise
            finally:
                self._expanding.pop()
            self._expanded[label] = replace(term, label=label)
        return self._expanded[label]

    def _loop(
        self,
        op: str,
        body: Node,
        loops: Sequence[Node],
        source: Source,
        local: Mapping[str, Term],
    ) -> Term:
        target, written, *conditions = loops[0].parts
        if target.form != "name":
            raise source.error(target.column, "a loop has one variable, as in: for k in range(n)")
        if fault := self._clash(target.text):
            raise source.error(target.column, fault)
        domain = self._domain(written, source, local)
        if not DOMAINS[domain.value].takes:
            finite = ", ".join(record.written for record in DOMAINS.values() if record.takes)
            raise source.error(written.column, f"{op} runs over a finite domain only: {finite}")
        # A fresh name keeps the loop from capturing a variable of an argument or abbreviation.
        name = target.text
        while name in self._bound or name in self._names:
            name += "_"
        inner = {**local, target.text: Term("var", DOMAINS[domain.value].kind, value=name)}
        self._bound.append(name)
        try:
            tests = [self._term(test, source, inner) for test in conditions]
            if loops[1:]:
                term = self._loop(op, body, loops[1:], source, inner)
            else:
                term = self._term(body, source, inner)
        finally:
            self._bound.pop()
        if op == "sum" and term.kind not in (*NUMERIC, *typing_rules.ARRAYS):
            raise source.error(body.column, f"sum cannot add up {term.kind.value}")
        with _located(source, body):
            if op == "sum":
                neutral = typing_rules.filled(term.kind, constant(0))
            else:
                term = typing_rules.coerce(term, Kind.TRUTH, f"the body of {op}")
                neutral = Term("truth", Kind.TRUTH, value=op == "all")
            for test in reversed(tests):
                term = typing_rules.choice(test, term, neutral)
        return Term(op, term.kind, (domain, term), name)


def items_of(node: Node) -> Sequence[Node]:
    """The items of a list with commas, or the one item of one without."""
    return node.parts if node.form == "tuple" else [node]


def _head(node: Node) -> str:
    """The name of the function, if the node calls one."""
    return node.parts[0].text if node.form == "call" and node.parts[0].form == "name" else ""


def _operation(node: Node, read: Callable[[Node], Term]) -> Term:
    """The term for an operator, a list or a subscript."""
    match node:
        case Node("unary", (operand,), "not"):
            return typing_rules.logic("not", read(operand))
        case Node("unary", (operand,), sign):
            negated = typing_rules.negate(term := read(operand))
            return negated if sign == "-" else term
        case Node("binary") if len(run := _summands(node)) > _LONGEST_RUN:
            return _halved([(symbol, read(part)) for symbol, part in run])
        case Node("binary", (left, right), symbol) if symbol != "|":
            return typing_rules.binary(symbol, read(left), read(right))
        case Node("and" | "or" as op, parts):
            return typing_rules.logic(op, *map(read, parts))
        case Node("if", parts):
            return typing_rules.choice(*map(read, parts))
        case Node("comparison", parts):
            sides, relations = [*map(read, parts[::2])], (part.text for part in parts[1::2])
            links = [*map(typing_rules.compare, relations, sides, sides[1:])]
            return typing_rules.logic("and", *links) if links[1:] else links[0]
        case Node("list", items) if all(item.form != "generator" for item in items):
            return _array(items, read)
        case Node("subscript", (word, Node("slice", (start, stop, step)))):
            return _slice(word, start, stop, step, read)
        case Node("subscript", (array, index)):
            return typing_rules.entry(read(array), [*map(read, items_of(index))])
    raise Mistyped("this is not part of the formula language")


def _summands(node: Node) -> list[tuple[str, Node]]:
    run = []
    while node.form == "binary" and node.text in ("+", "-"):
        run.append((node.text, node.parts[1]))
        node = node.parts[0]
    return [("+", node), *reversed(run)]


def _halved(run: Sequence[tuple[str, Term]]) -> Term:
    """A long sum as the sum of its halves, so that the tree stays low."""
    if len(run) > _LONGEST_RUN // 2:
        half = len(run) // 2
        return typing_rules.binary("+", _halved(run[:half]), _halved(run[half:]))
    (symbol, total), *rest = run
    total = total if symbol == "+" else typing_rules.negate(total)
    for symbol, term in rest:
        total = typing_rules.binary(symbol, total, term)
    return total


def _array(items: Sequence[Node], read: Callable[[Node], Term]) -> Term:
    match items:
        case Node("list", (e, f)), Node("list", (g, h)):
            return typing_rules.call("mat", [*map(read, (e, f, g, h))])
        case x, y if "list" not in (x.form, y.form):
            return typing_rules.call("vec", [read(x), read(y)])
    raise Mistyped("write a matrix by its two rows, as [[e, f], [g, h]], and a vector as [x, y]")


def _slice(
    written: Node, start: Node, stop: Node, step: Node, read: Callable[[Node], Term]
) -> Term:
    if step.form != "absent":
        raise Mistyped("a slice takes no step: write rev(u) for the reverse")
    word = typing_rules.coerce(read(written), Kind.WORD, "what is sliced")
    first = constant(0) if start.form == "absent" else read(start)
    last = typing_rules.call("len", [word]) if stop.form == "absent" else read(stop)
    ends = (typing_rules.coerce(end, Kind.WHOLE, "a position") for end in (first, last))
    return Term("slice", Kind.WORD, (word, *ends))


@contextmanager
def _located(source: Source, node: Node) -> Iterator[None]:
    """Turn a `Mistyped` into an input error that points at the node, or at its operand."""
    try:
        yield
    except Mistyped as error:
        operands = node.parts[1:] if node.form == "call" else node.parts
        culprit = node
        if error.argument is not None and node.form in _WITH_OPERANDS:
            culprit = operands[error.argument]
        kind = UnknownOperation if isinstance(error, NoSuchOperation) else InputError
        raise kind(*source.error(culprit.column, str(error)).args) from None


def _comma_error(node: Node, source: Source) -> InputError:
    """What a comma outside a call was probably meant to be."""
    cause = "a comma separates arguments only"
    if not node.parts[1:]:
        return source.error(node.column, cause)
    column = node.parts[1].column
    decimal = re.match(r",\.?[0-9]", source.text[column - 1 :])
    if not decimal or all(part.form == "comparison" for part in node.parts):
        advice = 'join statements with "and"'
    else:
        advice = "write a half as 0.5 or 1/2"
    return source.thousands_error(column) or source.error(column, f"{cause}: {advice}")


def _product_hint(text: str, known: Mapping[str, Term]) -> str:
    """Advice for known names that are run together, as in ab or FG."""
    names = re.findall("|".join(sorted(known, key=len, reverse=True)), text)
    kinds = {known[name].kind for name in names}
    if "".join(names) != text or (Kind.WORD in kinds and len(kinds) > 1):
        return ""
    mark = " + " if Kind.WORD in kinds else " @ " if kinds == {Kind.MATRIX} else "*"
    return f": did you mean {mark.join(names)}?"
