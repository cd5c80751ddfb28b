"""Lists the mutants of a file: those of mutmut's operators, and some that weaken a guard."""

import re
import textwrap
from collections import Counter
from itertools import takewhile

import libcst as cst
from libcst.metadata import MetadataWrapper, PositionProvider
from mutmut.mutation.mutators import mutation_operators

OPPOSITES = {"TRUE": "FALSE", "FALSE": "TRUE", "ZERO": "ONE", "ONE": "ZERO", "all": "any"}
CASES = ("string.lower", "string.upper")  # they add nothing to the other change of a string
TOKEN = re.compile(r"\s*(?:\w+|[<>=!]=|\S)")


def forced(node):
    for truth in ("False", "True"):
        yield node.with_changes(test=cst.Name(truth))


def one_operand(node):
    for side in (node.left, node.right):
        yield side.with_changes(lpar=[*node.lpar, *side.lpar], rpar=[*side.rpar, *node.rpar])


def one_element_less(node):
    for k in range(len(node.elements) if len(node.elements) > 1 else 0):
        yield node.with_changes(elements=[*node.elements[:k], *node.elements[k + 1 :]])


def deleted(node):
    if not isinstance(getattr(node, "value", None), cst.SimpleString):
        yield cst.Pass()


def opposite(node):
    if node.value in OPPOSITES:
        yield node.with_changes(value=OPPOSITES[node.value])


OPERATORS = [
    *((kind, make) for kind, name, make in mutation_operators if name not in CASES),
    ((cst.If, cst.CompIf), forced),
    (cst.BooleanOperation, one_operand),
    ((cst.List, cst.Tuple), one_element_less),
    ((cst.Expr, cst.AugAssign, cst.Raise), deleted),
    (cst.Name, opposite),
]


def left_alone(node):
    """The children that are not mutated: types, messages, amounts of work, and `strict=`."""
    match node:
        case cst.Raise():
            return node.children
        case cst.Call(func=cst.Name("spend")):
            return node.args
        case cst.Call(func=cst.Name("expect")):
            return node.args[2:]
        case cst.Call(func=cst.Name("zip")):
            return [arg for arg in node.args if arg.keyword]
    return [c for c in node.children if isinstance(c, cst.Annotation | cst.Decorator)]


def replacements(node, statement):
    """Each node below this one, with a replacement and the statement that it is in."""
    statement = node if isinstance(node, cst.BaseStatement) else statement
    spared = set(left_alone(node))
    for kind, make in OPERATORS:
        for new in make(node) if isinstance(node, kind) else ():
            if isinstance(node, cst.Raise) or spared <= set(new.children):
                yield node, new, statement
    for child in node.children:
        if child not in spared:
            yield from replacements(child, statement)


def definitions(body, prefix=""):
    for node in body:
        match node:
            case cst.ClassDef():
                yield from definitions(node.body.body, f"{node.name.value}.")
            case cst.FunctionDef():
                yield prefix + node.name.value, node
            case cst.SimpleStatementLine(body=[cst.Assign() | cst.AnnAssign() as one]):
                target = one.target if isinstance(one, cst.AnnAssign) else one.targets[0].target
                if not prefix and isinstance(target, cst.Name) and target.value.isupper():
                    yield target.value, node


def alike(old, new):
    """For how many tokens they agree."""
    return len([*takewhile(lambda pair: pair[0] == pair[1], zip(old, new, strict=False))])


def described(old, new):
    """The change as `before ⟦old → new⟧ after`, with no line number for an edit to shift."""
    old, new = (TOKEN.findall(" ".join(re.sub(r"  # .*", "", s).split())) for s in (old, new))
    start = alike(old, new)
    end = alike(old[start:][::-1], new[start:][::-1])
    before, after = old[max(start - 4, 0) : start], old[len(old) - end :][:3]
    parts = before, old[start : len(old) - end], new[start : len(new) - end], after
    texts = ("".join(part).strip() for part in parts)
    return "{} ⟦{} → {}⟧ {}".format(*(t if len(t) < 50 else t[:45] + "…" for t in texts)).strip()


def mutants_of(path):
    """The fields of each `Mutant`, after its module."""
    wrapper = MetadataWrapper(cst.parse_module(path.read_text()))
    places, write = wrapper.resolve(PositionProvider), wrapper.module.code_for_node
    for name, definition in definitions(wrapper.module.body):
        original, seen, changes = write(definition), set(), Counter()
        for node, new, statement in replacements(definition, definition):
            source = write(definition.deep_replace(node, new))
            if source != original and source not in seen:
                seen.add(source)
                changes[change := described(original, source)] += 1
                change += f" ({changes[change]})" * (changes[change] > 1)
                lines = range(places[statement].start.line, places[statement].end.line + 1)
                yield name, change, textwrap.dedent(source), [*lines]
