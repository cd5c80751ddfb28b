"""Reads a file of arms, and runs Problem KF1 under each policy."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from kfexact.algebra import numbers
from kfexact.api import arguments
from kfexact.api.bandits import arm_at, discount, nonnegative
from kfexact.bandit.policies import POLICIES, Schedule, Site, follow
from kfexact.claims.files import check_format
from kfexact.claims.tables import Table, read_table
from kfexact.errors import InputError
from kfexact.library.families import find_family
from kfexact.storage.reading import PathLike

_MOST_STEPS = 1_000


def schedule(arms: PathLike, steps: int, *, observe: int | None = None) -> dict[str, Schedule]:
    """The actions and the exact discounted cost of "whittle", "myopic" and "round-robin".

    `observe` replaces the file's number of arms to observe at each step.
    """
    file = read_table(Path(arms))
    check_format(file)
    file.allow(("format", "family", "beta", "observe", "arm"))
    if "beta" not in file.data:
        raise file.error("beta", 'the key "beta" is missing')
    beta = discount(file.data["beta"], file.place("beta"))
    tables = enumerate(file.tables("arm"), 1)
    sites = [_site(table, str(number), file, Path(arms).parent) for number, table in tables]
    if not sites or len({site.name for site in sites}) < len(sites):
        raise InputError("start each arm with [[arm]], and give no two the same name", file.origin)
    count = file.data.get("observe", 1) if observe is None else observe
    count = arguments.whole(
        count, file.place("observe") if observe is None else "--observe", 0, len(sites)
    )
    horizon = arguments.whole(steps, "--steps", 1, _MOST_STEPS)
    return {policy: follow(policy, sites, beta, count, horizon) for policy in POLICIES}


def _site(table: Table, number: str, file: Table, folder: Path) -> Site:
    table = replace(table, subject=f"arm {number}")
    table.allow(("name", "family", "at", "x", "weight", "observation_cost"))
    name = table.text("family", file.text("family", "kalman"))
    family = find_family(name, folder, table.place("family"))
    cost = table.data.get("observation_cost", 0)
    return Site(
        table.text("name", "").strip() or number,
        arm_at(family, table.text("at", ""), table.place("at")),
        nonnegative(table.data.get("x", 1), table.place("x")),
        nonnegative(table.data.get("weight", 1), table.place("weight")),
        numbers.rational(arguments.rational(cost, table.place("observation_cost"))),
    )
