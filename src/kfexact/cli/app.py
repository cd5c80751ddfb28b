"""The commands, in the order in which --help lists them."""

from __future__ import annotations

from typing import Annotated

import typer

from kfexact.cli import bandits, claims, proofs, values
from kfexact.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"kfexact {__version__}")
        raise typer.Exit


@app.callback()
def _kfexact(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """An exact proof-checker for "When are Kalman-Filter Restless Bandits Indexable?".

    Exit status: 0, all as expected; 1, a claim went against its expectation; 2, bad input;
    3, something is unknown; 4, an internal error.
    """


for _command in (
    claims.audit, claims.check, claims.explain, claims.sweep, claims.replay,
    proofs.prove, proofs.verify, values.eval_, values.tree, values.families,
    bandits.word, bandits.index, bandits.schedule, bandits.plot,
):  # fmt: skip
    # A formula may start with a minus sign, which must not be taken for an option.
    _settings = {
        "ignore_unknown_options": _command in (claims.check, values.eval_),
        "help_option_names": ["--help"],
    }
    app.command(_command.__name__.rstrip("_"), context_settings=_settings)(_command)
