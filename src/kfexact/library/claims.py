"""Finds claim files, a user's or the paper's, and selects claims by id."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from kfexact import resources
from kfexact.claims import files
from kfexact.claims.model import Claim, Family
from kfexact.claims.renaming import avoiding
from kfexact.claims.tables import read_table
from kfexact.claims.text import suggest
from kfexact.errors import InputError, warn
from kfexact.library.families import FamilyLike, find_family, known_parameters, load_family
from kfexact.storage.reading import PathLike

PUBLICATION = (
    "C. R. Dance and T. Silander, When are Kalman-Filter Restless Bandits Indexable? "
    "(May 2015, with its supplement)"
)


def load_claims(paths: Sequence[PathLike] = (), family: FamilyLike | None = None) -> list[Claim]:
    """The claims of these files, or of the paper. `family` replaces the one that a file names."""
    chosen = None if family is None else load_family(family)
    if not paths:
        return list(_paper(chosen or load_family()))
    _warn_of_unknown_ids(claims := _read_claims(paths, chosen))
    return claims


def _warn_of_unknown_ids(claims: Sequence[Claim]) -> None:
    """A claim may name the other claims of the run, and the paper's."""
    known = {claim.id for claim in claims}
    links = [(c, "uses", name) for c in claims for name in c.uses]
    links += [(c, "mends", c.mends) for c in claims if c.mends]
    if any(name not in known for *_, name in links):
        known |= {claim.id for claim in load_claims()}
    groups = {name.partition(".")[0] for name in known}
    for claim, key, name in links:
        if name not in known and not (key == "uses" and name in groups):
            warn(f'{claim.place}: {key}: no claim has the id "{name}"{suggest(name, known)}')


@lru_cache(maxsize=8)
def _paper(family: Family) -> tuple[Claim, ...]:
    return tuple(_read_claims((), family))


def _read_claims(paths: Sequence[PathLike], chosen: Family | None) -> list[Claim]:
    claims: dict[str, Claim] = {}
    for path in map(Path, paths or resources.paper_files()):
        table = read_table(path)
        if not paths:
            data = {"publication": PUBLICATION, **table.data}
            table = replace(table, data=data, origin=f"proofs/{path.name}")
            table = avoiding(
                table, set(chosen.parameters if chosen else ()) - {*load_family().parameters}
            )
        own = find_family(table.text("family", "kalman"), path.parent, table.place("family"))
        for claim in files.read_claims(
            table, chosen or own, {*own.parameters, *known_parameters()}
        ):
            if claim.id in claims:
                raise InputError(
                    f"this id is already used at {claims[claim.id].place}", claim.place
                )
            claims[claim.id] = claim
    return list(claims.values())


def select(claims: Sequence[Claim], only: Iterable[str]) -> list[Claim]:
    """The claims with these ids. An id that no claim has selects its group: prop4 is prop4.*."""
    ids = [claim.id for claim in claims]
    wanted: set[str] = set()
    for name in only:
        group = name.removesuffix("*").removesuffix(".") + "."
        matches = [name] if name in ids else [i for i in ids if i.startswith(group)]
        if not matches:
            raise InputError(f'no claim has the id "{name}"{suggest(name, ids)}', "--only")
        wanted.update(matches)
    return [claim for claim in claims if claim.id in wanted or not wanted]
