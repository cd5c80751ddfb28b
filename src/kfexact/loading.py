"""Finds families and claim files, and makes them ready to run."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

from kfexact import resources
from kfexact.claims import files
from kfexact.claims.model import Claim, Family
from kfexact.claims.renaming import avoiding
from kfexact.claims.tables import Table, read_table
from kfexact.claims.text import suggest
from kfexact.coverage import points
from kfexact.errors import InputError, KfexactError, Undecided
from kfexact.evaluation.plain import Model

PathLike = str | os.PathLike[str]
FamilyLike = Family | PathLike


def load_family(family: FamilyLike = "kalman") -> Family:
    """A built-in family by name, or the family in a file.

    >>> load_family("ar1").parameters
    ('r', 'a', 'b')
    """
    return find_family(family, Path(), "family")


def prepare_family(table: Table) -> Family:
    """Read a family's table, check or choose its points, and settle its K."""
    family = files.read_family(table)
    try:
        for point in family.points:
            points.require_admissible(family, point, table.place("points"))
        if not family.points:
            family = replace(family, points=points.choose_points(family, table.place("assume")))
    except Undecided as error:
        raise table.error("assume", str(error)) from None
    if "K" in family.table and _visibly_noncommuting(family):
        return family
    from kfexact.evaluation.commutator import examine_commutator

    return examine_commutator(family)


def load_claims(paths: Sequence[PathLike] = (), family: FamilyLike | None = None) -> list[Claim]:
    """The claims of these files, or of the paper. `family` replaces the one that a file names."""
    chosen = None if family is None else load_family(family)
    return _read_claims(paths, chosen) if paths else list(_paper(chosen or load_family()))


@lru_cache(maxsize=8)
def _paper(family: Family) -> list[Claim]:
    return _read_claims((), family)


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


@cache
def known_parameters() -> frozenset[str]:
    """The parameters of the built-in families. Any other unknown name is taken for a slip."""
    tables = map(read_table, resources.family_files().values())
    return frozenset(name for table in tables for name in table.texts("parameters"))


def find_family(family: FamilyLike, folder: Path, place: str) -> Family:
    if isinstance(family, Family):
        return family
    built_in = resources.family_files()
    if isinstance(family, str) and family.strip() in built_in:
        return _built_in(family.strip())
    path = folder / family
    if not os.path.lexists(path):
        way_out = suggest(str(family), built_in) or f": the built-in ones are {', '.join(built_in)}"
        raise InputError(f'"{family}" is neither a built-in family nor a file{way_out}', place)
    table = read_table(path)
    name = path.name.removesuffix(".toml").removesuffix(".family")
    return prepare_family(replace(table, data={"name": name, **table.data}))


@cache
def _built_in(name: str) -> Family:
    return prepare_family(read_table(resources.family_files()[name]))


def _visibly_noncommuting(family: Family) -> bool:
    model = Model.at(family, family.points[0])
    try:
        return any(model.G @ model.F - model.F @ model.G)
    except KfexactError:
        return False
