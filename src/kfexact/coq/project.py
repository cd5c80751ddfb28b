"""A Coq project: the files of proofs/coq that it needs, and a folder for each family."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from kfexact import resources
from kfexact.claims.model import Claim, Family
from kfexact.coq import counterexamples, names, proofs, statements
from kfexact.coq.cases import Lemma
from kfexact.coq.syntax import MATRIX, Unexportable, named
from kfexact.coq.translation import Translation
from kfexact.kernel.laws import LAWS, Statement, law
from kfexact.kernel.ledger import Theorem, metered
from kfexact.kernel.polynomials import Rejected
from kfexact.storage.folders import make_folder
from kfexact.storage.writing import write_atomically

SOURCES = resources.PROOFS / "coq"
_FUEL = 100_000_000
_REQUIRE = re.compile(r"^(From KF )?Require (?:Import |Export )?(.*?)\.(?=\s|$)", re.M | re.S)
_PREAMBLE = "Require Import KF.Replay."


def required(text: str) -> list[str]:
    """The files of the project that this text requires."""
    modules = (
        module if inside else module.removeprefix("KF.")
        for inside, listed in _REQUIRE.findall(text)
        for module in listed.split()
        if inside or module.startswith("KF.")
    )
    return [module.replace(".", "/") + ".v" for module in modules]


@dataclass
class _Folder:
    """A family's part of the project."""

    name: str
    family: Family
    stems: dict[Claim, str] = field(default_factory=dict)
    texts: dict[Claim, str] = field(default_factory=dict)
    generals: dict[Statement, tuple[str, str]] = field(default_factory=dict)
    """The file and the name of each lemma. One that many certificates state is proved once."""

    def module(self, stem: str) -> str:
        return f"KF.{self.name}.{stem}"


class _File:
    """The proof of one claim, after those of the lemmas that its certificate states for itself."""

    def __init__(self, project: Project, folder: _Folder, stem: str) -> None:
        self._project, self._folder, self._module = project, folder, folder.module(f"Proof_{stem}")
        self._requires: dict[str, None] = {}
        self._parts: list[str] = []
        self.generals: dict[Statement, tuple[str, str]] = {}

    def _general(self, theorem: Theorem) -> str:
        """The name of the lemma that the kernel was shown, which is proved here if nowhere yet."""
        known = self._folder.generals | self.generals
        if theorem.statement not in known:
            text = proofs.general_lemma(
                "\0", theorem, lambda lemma: self._cite(theorem, lemma), self._palindromic(theorem)
            )
            name = f"general_{len(self._parts) + 1}"
            self._parts.append(text.replace("\0", name))
            known[theorem.statement] = self.generals[theorem.statement] = self._module, name
        module, name = known[theorem.statement]
        if module == self._module:
            return name
        self._requires[module] = None
        return f"{module}.{name}"

    def _lemma(self, theorem: Theorem, name: str) -> Theorem:
        lemma = theorem.lemmas[name]
        if lemma.claim.place:  # it stands in a claim file, and so gets a file of its own
            self._project.add(lemma)
        return lemma

    def _cite(self, theorem: Theorem, name: str) -> str:
        family = theorem.claim.family
        if name in theorem.lemmas:
            return f"{self._general(self._lemma(theorem, name))} {proofs.arguments(family)}"
        self._requires["KF.Laws"] = None
        matrices = (statements.in_family(family).bound[matrix].within() for matrix in "FG")
        return f"KF.Laws.law_{name.strip('()')} {' '.join(matrices)}"

    def _palindromic(self, theorem: Theorem) -> str:
        """The proof that central words are palindromes, if the certificate cites one."""
        if "palindromic" not in theorem.proof:
            return ""
        lemma = self._lemma(theorem, theorem.proof["palindromic"])
        name = self.state(lemma, "", "\n" + statements.claim_text(lemma.claim))
        applied = f"{name} {proofs.arguments(lemma.claim.family)} word_ central_"
        return f"(fun word_ central_ => eq_sym ({applied}))"

    def state(self, theorem: Theorem, name: str, statement: str) -> str:
        """Prove the claim as it is written, and return the theorem's name."""
        proof = proofs.claim_proof(theorem, self._general(theorem), self._palindromic(theorem))
        name = name or f"cited_{len(self._parts) + 1}"
        self._parts.append(f"Theorem {name} : {statement}.\n{proof}")
        return name

    def text(self, claim: Claim) -> str:
        own = " ".join(map(self._folder.module, ("Statements", "Values")))
        requires = [f"Require {module}." for module in self._requires]
        heading = [statements.claim_comment(claim), *requires, _PREAMBLE, f"Require Import {own}."]
        return "\n\n".join(["\n".join(heading), *self._parts]) + "\n"


@contextmanager
def _exporting(claim: Claim) -> Iterator[None]:
    try:
        with metered(_FUEL):
            yield
    except Rejected as error:
        raise Unexportable(f"the export cannot follow the proof of {claim.id}: {error}") from None


def _laws() -> str:
    """The kernel's laws, as the translation states them. Each has a tactic of its name."""
    matrices = Translation({name: named(MATRIX, name) for name in "FG"})
    lines = [
        "(** What the kernel takes without proof. *)",
        "Require Import KF.Definitions KF.Language KF.Lawful.",
    ]
    for name in LAWS:
        text = statements.wrapped([f"forall F G : matrix, {Lemma.of(law(name), matrices)}."])
        lines.append(
            f"\nLemma law_{name.strip('()')} :\n{text}\nProof. by_law_{name.strip('()')}. Qed."
        )
    return "\n".join(lines) + "\n"


class Project:
    """It builds with `coq_makefile -f _CoqProject -o Makefile && make`."""

    def __init__(self) -> None:
        self._folders: dict[Family, _Folder] = {}
        self._files: dict[str, str] = {}
        self._proved: set[Claim] = set()

    def folder(self, family: Family) -> str:
        """The family's folder, which holds Statements.v."""
        if family not in self._folders:
            # Coq's own library and the sources have names that a folder must not repeat.
            taken = [path.stem for path in SOURCES.glob("*.v")]
            taken += ["Laws", "Check", *(folder.name for folder in self._folders.values())]
            stem = names.fresh(family.name, [])
            stem = stem[0].upper() + stem[1:] if stem[0].isalpha() else f"Family_{stem}"
            self._folders[family] = _Folder(names.fresh(stem, [*taken, *names.KEYWORDS]), family)
        return self._folders[family].name

    def statement(self, claim: Claim) -> str:
        """State the claim, with no proof, and return the statement's full name."""
        self.folder(claim.family)
        folder = self._folders[claim.family]
        if claim not in folder.stems:
            folder.texts[claim] = statements.claim_text(claim)
            folder.stems[claim] = names.fresh(claim.id, [*folder.stems.values(), "has_values"])
        return folder.module(f"Statements.claim_{folder.stems[claim]}")

    def add(self, theorem: Theorem) -> str:
        """Prove the claim, and the claims that it cites. Return the theorem's full name."""
        claim = theorem.claim
        self.statement(claim)
        folder = self._folders[claim.family]
        stem = folder.stems[claim]
        if claim not in self._proved:
            file = _File(self, folder, stem)
            with _exporting(claim):
                self._add_values(folder, theorem)
                file.state(theorem, f"proof_{stem}", f"claim_{stem}")
            self.put(f"{folder.name}/Proof_{stem}.v", file.text(claim))
            folder.generals = file.generals | folder.generals
            self._proved.add(claim)
        return folder.module(f"Proof_{stem}.proof_{stem}")

    def refute(self, claim: Claim, values: Mapping[str, str]) -> str:
        """Prove that the claim's statement is false, at these parameters and variables."""
        self.statement(claim)
        folder = self._folders[claim.family]
        stem, lines = folder.stems[claim], [statements.claim_comment(claim), _PREAMBLE]
        lines += [f"Require Import {folder.module('Statements')}.", ""]
        with _exporting(claim):
            proof = counterexamples.refutation(claim, values)
        lines += [f"Theorem refutation_{stem} : ~ claim_{stem}.", proof]
        self.put(f"{folder.name}/Refutation_{stem}.v", "\n".join(lines) + "\n")
        return folder.module(f"Refutation_{stem}.refutation_{stem}")

    def _add_values(self, folder: _Folder, theorem: Theorem) -> None:
        if (path := f"{folder.name}/Values.v") not in self._files:
            lines = ["(** F, G and K have values. *)", _PREAMBLE]
            lines += [f"Require Import {folder.module('Statements')}.", ""]
            lines += ["Theorem proof_has_values : has_values.", proofs.values_proof(theorem)]
            self.put(path, "\n".join(lines) + "\n")

    def put(self, path: str, text: str) -> None:
        self._files[path] = text

    def include(self, name: str) -> None:
        """Add a file of proofs/coq."""
        self.put(name, _laws() if name == "Laws.v" else (SOURCES / name).read_text("utf-8"))

    def _listings(self, folder: _Folder) -> dict[str, str]:
        parts = [
            "Require Import KF.Definitions KF.Language.",
            statements.family_text(folder.family),
        ]
        exports = [f"Require Export {folder.module('Statements')}."]
        for claim, stem in folder.stems.items():
            definition = f"Definition claim_{stem} : Prop :=\n{folder.texts[claim]}."
            parts.append(f"{statements.claim_comment(claim)}\n{definition}")
            exports += [f"Require Export {folder.module(f'Proof_{stem}')}."] * (
                claim in self._proved
            )
        texts = {"Statements": "\n\n".join(parts), "Theorems": "\n".join(exports)}
        return {f"{folder.name}/{name}.v": text + "\n" for name, text in texts.items()}

    def files(self) -> Mapping[str, str]:
        """Every Coq file by its path, with all that they require of proofs/coq."""
        for folder in self._folders.values():
            self._files |= self._listings(folder)
        pending = list(self._files)
        while pending:
            for path in required(self._files[pending.pop()]):
                if path not in self._files and "/" not in path:
                    self.include(path)
                    pending.append(path)
        return dict(sorted(self._files.items(), key=lambda item: ("/" in item[0], item[0])))

    def write(self, directory: Path) -> None:
        files = self.files()
        listing = "\n".join(["-Q . KF", *files]) + "\n"
        for path, text in {**files, "_CoqProject": listing}.items():
            make_folder((directory / path).parent)
            write_atomically(directory / path, text)
