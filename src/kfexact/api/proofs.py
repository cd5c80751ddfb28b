"""Certificates: prove writes them, and verify checks them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from kfexact import resources
from kfexact.api import arguments
from kfexact.api.arguments import several
from kfexact.claims.model import Claim
from kfexact.engine import certificates as files_of
from kfexact.engine.proving import PROVED, Attempt, Proofs, shipped
from kfexact.errors import InputError
from kfexact.library.claims import PaperLike, load_claims, select
from kfexact.library.families import FamilyLike, load_family
from kfexact.storage.reading import PathLike
from kfexact.storage.writing import require_writable, write_atomically


@dataclass(frozen=True)
class ProofStatus:
    """`status` is "proved", "missing", "rejected", or "false" if a counterexample was found."""

    id: str
    family: str
    status: str
    reason: str
    outline: tuple[str, ...]


def prove(
    files: PathLike | Sequence[PathLike] | None = None,
    *,
    out: PathLike,
    only: str | Iterable[str] | None = None,
    family: FamilyLike | None = None,
    paper: PaperLike | None = None,
    proof_seconds: int = 60,
) -> list[ProofStatus]:
    """Search for certificates, and write those that the kernel accepts into the folder `out`.

    With no files and no family, this regenerates the shipped certificates from nothing. With a
    family or a paper, it tries every claim of the paper.
    """
    seconds, folder = arguments.whole(proof_seconds, "--proof-seconds", 1, 86_400), Path(out)
    named = _named(several(files), family, paper)
    groups = list(_groups(named, several(only), family, every=family is not None))
    _make_folder(folder)
    require_writable(folder / "certificate.json")
    statuses = []
    for claims in groups:
        proofs, saved = (
            Proofs(claims[0].family, named, None, seconds, fresh=not named),
            set[Claim](),
        )
        for claim in claims:
            statuses.append(_status(claim, proofs.establish(claim, search=True)))
            # The lemmas are written too, so that the folder stands on its own.
            for lemma in proofs.support(claim):
                if lemma not in saved:
                    saved.add(lemma)
                    path = files_of.path_for(folder, lemma)
                    _make_folder(path.parent)
                    write_atomically(
                        path, files_of.text_of(proofs.attempts[lemma].certificate) + "\n"
                    )
    return statuses


def verify(
    files: PathLike | Sequence[PathLike] | None = None,
    *,
    certificates: PathLike | None = None,
    only: str | Iterable[str] | None = None,
    family: FamilyLike | None = None,
    paper: PaperLike | None = None,
) -> list[ProofStatus]:
    """Have the kernel check stored certificates, with no search.

    With no files, these are the paper's claims that ship with a certificate; and if a folder is
    named, all their certificates must be in it.
    """
    folder = None if certificates is None else Path(certificates)
    if folder and not folder.is_dir():
        raise InputError("this is not a folder", str(folder))
    named, statuses = _named(several(files), family, paper), []
    stored = [
        c for c in named if only or not c.paper or _is_stored(c, c.paper.certificates, folder)
    ]
    groups = _groups(stored, several(only), family, False, folder) if stored or not named else ()
    for claims in groups:
        proofs = Proofs(claims[0].family, named, folder, 0, fresh=bool(folder) and not named)
        statuses += [_status(claim, proofs.establish(claim, search=False)) for claim in claims]
    if not statuses:
        raise InputError("there is no certificate to check: write some with kfexact prove")
    return statuses


def _groups(
    named: list[Claim],
    only: list[str],
    family: FamilyLike | None,
    every: bool,
    folder: Path | None = None,
) -> Iterator[list[Claim]]:
    """The claims to be proved, one family at a time."""
    if named or every or only:
        claims = select(named or load_claims(family=family), only)
    elif family is None:
        claims = [claim for name in resources.family_files() for claim in shipped(name)]
    else:
        paper = load_claims(family=load_family(family))
        claims = [c for c in paper if _is_stored(c, resources.CERTIFICATES, folder)]
    claims = [claim for claim in claims if claim.expect == "holds" and not claim.skip]
    if not claims and (named or only):
        raise InputError(
            "each of these claims is skipped or is expected to fail, so it has no proof"
        )
    for own in dict.fromkeys(claim.family for claim in claims):
        yield [claim for claim in claims if claim.family == own]


def _named(
    files: list[PathLike], family: FamilyLike | None, paper: PaperLike | None
) -> list[Claim]:
    """The claims of these files or of this paper; none if the first paper is meant."""
    claims = load_claims(files, family, paper) if files or paper is not None else []
    return [c for c in claims if not c.paper or c.paper.folder != resources.PROOFS]


def _is_stored(claim: Claim, *folders: Path | None) -> bool:
    return any(files_of.path_for(folder, claim).is_file() for folder in folders if folder)


def _status(claim: Claim, attempt: Attempt) -> ProofStatus:
    outline = files_of.outline(attempt.certificate) if attempt.outcome == PROVED else ()
    return ProofStatus(claim.id, claim.family.name, attempt.outcome, attempt.reason, outline)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", str(folder)) from error
