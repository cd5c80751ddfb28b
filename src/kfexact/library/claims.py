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
from kfexact.errors import InputError
from kfexact.library.families import FamilyLike, find_family, known_parameters, load_family
from kfexact.storage.reading import PathLike


def load_claims(paths: Sequence[PathLike] = (), family: FamilyLike | None = None) -> list[Claim]:
    """The claims of these files, or of the paper. `family` replaces the one that a file names."""
    chosen = None if family is None else load_family(family)
    return _read_claims(paths, chosen) if paths else list(_paper(chosen or load_family()))


@lru_cache(maxsize=8)
def _paper(family: Family) -> tuple[Claim, ...]:
    return tuple(_read_claims((), family))


def _read_claims(paths: Sequence[PathLike], chosen: Family | None) -> list[Claim]:
    claims: dict[str, Claim] = {}
    for path in map(Path, paths or resources.paper_files()):
        table = read_table(path)
        if not paths:
            table = replace(table, origin=f"proofs/{path.name}")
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
