"""Users' names and titles as Coq text. None can close a comment, hide a name or leave a folder."""

from __future__ import annotations

import re
from collections.abc import Iterable

_LETTER = "A-Za-zΑ-ΡΣ-Ωα-ω"
_SHORT = re.compile(f"[{_LETTER}][0-9]*|alpha|beta|gamma|delta|theta|mu|rho|tau")
_TAKEN = {*"FGKIMNOQRSZ", "m11", "m12", "m21", "m22", "v1", "v2"}
_LONGEST = 60
KEYWORDS = (
    "Axiom", "CoFixpoint", "Definition", "Fixpoint", "Hypothesis", "Parameter", "Prop", "SProp",
    "Set", "Theorem", "Type", "Variable", "Coq", "KF",
)  # fmt: skip
"""What cannot name a folder."""


def variable(name: str) -> str:
    """A short name stays. Any other gains a prime, which no keyword or definition of ours has.

    >>> [variable(name) for name in ("x1", "beta", "R", "fun", "ϕ", "uϕ")]
    ['x1', 'beta', "R'", "fun'", "u''3d5''", "u'3d5''"]
    """
    if _SHORT.fullmatch(name) and name not in _TAKEN:
        return name
    escaped = re.sub(f"[^{_LETTER}0-9_]", lambda found: f"'{ord(found[0]):x}'", name)
    return re.sub("^'", "u''", escaped) + "'"


def fresh(text: str, taken: Iterable[str]) -> str:
    """ASCII letters, digits and _, unlike all that are `taken` even where case is ignored.

    >>> fresh("../prop4.2", ["PROP4_2"])
    'prop4_2_2'
    """
    stem = re.sub("[^A-Za-z0-9]+", "_", text).strip("_")[:_LONGEST] or "unnamed"
    used, name, number = {name.lower() for name in taken}, stem, 1
    while name.lower() in used:
        number += 1
        name = f"{stem}_{number}"
    return name


def comment(lines: Iterable[str]) -> str:
    """The lines as one comment. Coq reads strings and nested comments inside it.

    >>> comment(['*) Axiom a : False. (* "'])
    "(** * ) Axiom a : False. ( * '' *)"
    """
    safe = []
    for line in lines:
        text = "".join(c if c.isprintable() else " " for c in line)
        text = text.replace("(*", "( *").replace("*)", "* )")
        safe.append(text.replace('"', "''") if text.count('"') % 2 else text)
    return "(** " + "\n    ".join(safe) + " *)"
