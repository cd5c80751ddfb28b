"""The commands that write and check certificates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import kfexact
from kfexact.cli import options, output
from kfexact.cli.options import command, option

if TYPE_CHECKING:
    from kfexact.api.proofs import ProofStatus


def _run(start: Callable[..., list[ProofStatus]], json: str | None, **settings: Any) -> int:
    output.require_outputs(json, inputs=[*settings["files"], settings["family"]])
    statuses = start(**settings)
    found = [one.status for one in statuses]
    if output.send_json(json, lambda: {"format": 1, "claims": [*map(asdict, statuses)]}):
        for one in statuses:
            print(": ".join(filter(None, [f"{one.status:<9}{one.family} {one.id}", one.reason])))
        print(f"{found.count('proved')} of {len(found)} claims are proved.")
    return 1 if {"rejected", "false"} & set(found) else 3 if "missing" in found else 0


@command(
    options.FILES,
    options.PAPER,
    option("--out", "DIR", "the folder for the certificates", type=Path, required=True),
    options.ONLY,
    options.OTHER_FAMILY,
    option("--proof-seconds", "S", "the time to seek each proof", type=int, default=60),
    options.JSON,
)
def prove(**settings: Any) -> int:
    """Search for certificates, and store those that the kernel accepts."""
    return _run(kfexact.prove, **settings)


@command(
    options.FILES,
    options.PAPER,
    options.CERTIFICATES,
    options.ONLY,
    options.OTHER_FAMILY,
    options.JSON,
)
def verify(**settings: Any) -> int:
    """Have the kernel check stored certificates, with no search."""
    return _run(kfexact.verify, **settings)
