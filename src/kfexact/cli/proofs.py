"""The commands that write and check certificates."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import kfexact
from kfexact.cli import shared
from kfexact.cli.shared import Certificates, Family, Files, Json, Only, text

if TYPE_CHECKING:
    from kfexact.api.proofs import ProofStatus


def _conclude(statuses: list["ProofStatus"], json: str | None) -> None:
    found = [one.status for one in statuses]
    if shared.send_json(json, lambda: {"format": 1, "claims": [*map(_data, statuses)]}):
        for one in statuses:
            print(": ".join(filter(None, [f"{one.status:<9}{one.family} {one.id}", one.reason])))
        print(f"{found.count('proved')} of {len(found)} claims are proved.")
    shared.finish(1 if {"rejected", "false"} & set(found) else 3 if "missing" in found else 0)


def _data(status: "ProofStatus") -> dict[str, object]:
    return {**asdict(status), "outline": list(status.outline)}


def prove(
    out: Annotated[Path, text("DIR", "The folder for the certificates.")],
    files: Files = None,
    only: Only = None,
    family: Family = None,
    proof_seconds: Annotated[
        int, Option(metavar="S", help="The time to search for each proof.")
    ] = 60,
    json: Json = None,
) -> None:
    """Search for certificates, and store those that the kernel accepts."""
    shared.require_outputs(json, inputs=[*(files or ()), family])
    _conclude(
        kfexact.prove(files, out=out, only=only, family=family, proof_seconds=proof_seconds), json
    )


def verify(
    files: Files = None,
    certificates: Certificates = None,
    only: Only = None,
    family: Family = None,
    json: Json = None,
) -> None:
    """Have the kernel check stored certificates, with no search."""
    shared.require_outputs(json, inputs=[*(files or ()), family])
    _conclude(kfexact.verify(files, certificates=certificates, only=only, family=family), json)
