"""Parses the command line. It uses argparse, since a small check must end within half a second."""

from __future__ import annotations

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Sequence

from kfexact.claims.text import suggest
from kfexact.cli import bandits, claims, messages, proofs, theorems, values
from kfexact.cli.options import Command
from kfexact.errors import InputError, warn
from kfexact.version import __version__

_COMMANDS = {
    command.name: command
    for command in (
        claims.audit, claims.check, claims.explain, claims.sweep, claims.replay,
        proofs.prove, proofs.verify, proofs.export, theorems.theorem,
        values.eval_, values.tree, values.families,
        bandits.word, bandits.index, bandits.schedule, bandits.plot,
    )
}  # fmt: skip
_PURPOSE = 'An exact proof-checker for "When are Kalman-Filter Restless Bandits Indexable?".'
_STATUSES = """Exit status: 0, all as expected; 1, a claim went against its expectation;
2, bad input; 3, something is unknown; 4, an internal error."""


def dispatch(arguments: Sequence[str]) -> int:
    if not arguments or arguments[0].startswith("-"):
        _overview().parse_args(arguments[:1] or ["--help"])
    name = arguments[0]
    if (command := _COMMANDS.get(name)) is None:
        raise InputError(f'unknown command "{name}"{suggest(name, _COMMANDS) or ": see --help"}')
    parser = ArgumentParser(f"kfexact {name}", description=command.run.__doc__, allow_abbrev=False)
    for option in command.options:
        parser.add_argument(option.name, **option.settings)
    signed = _signed(command, arguments[1:])
    settings = vars(parser.parse_intermixed_args(signed))
    with messages.shown():
        _warn_of_repeats(command, signed)
        return command.run(**settings)


def _warn_of_repeats(command: Command, arguments: Sequence[str]) -> None:
    given = Counter(argument.partition("=")[0] for argument in arguments)
    for option in command.options:
        single = option.name.startswith("--") and "action" not in option.settings
        if single and given[option.name] > 1:
            warn(f"{option.name} is given more than once, and only the last one counts")


def _overview() -> ArgumentParser:
    parser = ArgumentParser("kfexact", description=_PURPOSE, epilog=_STATUSES)
    parser.add_argument("--version", action="version", version=f"kfexact {__version__}")
    listing = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in _COMMANDS.items():
        listing.add_parser(name, help=command.run.__doc__)
    return parser


def _signed(command: Command, arguments: Sequence[str]) -> list[str]:
    """Keep a value or a formula that starts with a minus sign from being taken for an option."""
    valued = {option.name for option in command.options if "metavar" in option.settings}
    kept: list[str] = []
    for argument in arguments:
        signed = argument.startswith("-") and not argument.startswith("--")
        if signed and kept and kept[-1].startswith("--") and kept[-1] in valued:
            kept[-1] += f"={argument}"
        else:
            kept.append(
                f" {argument}" if signed and "formula" in valued and argument != "-h" else argument
            )
    return kept
