"""The commands for threshold words, the index, the policies and the figures."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import kfexact
from kfexact.cli import shared
from kfexact.cli.shared import Csv, Family, Json, Point, text

if TYPE_CHECKING:
    from kfexact.api.bandits import Index


def word(
    at: Point = None,
    x: Annotated[
        str | None, text("X", 'The threshold: a rational, or a formula such as fix("01").')
    ] = None,
    word: Annotated[str | None, text("WORD", "A Christoffel word, in place of --x.")] = None,
    slope: Annotated[str | None, text("ONES/ZEROS", "A slope, in place of --x.")] = None,
    family: Family = None,
    max_length: Annotated[int, Option(metavar="N", help="The longest word to look for.")] = 10**7,
    json: Json = None,
) -> None:
    """Find the x-threshold word and its interval."""
    from kfexact.api.bandits import compact
    from kfexact.values import shorten

    shared.require_outputs(json, inputs=[family])
    found = kfexact.threshold_word(
        at, x, word=word, slope=slope, family=family or "kalman", max_length=max_length
    )
    ends = {"lower": str(found.lower), "upper": str(found.upper)}
    data = {"word": found.word, "slope": found.slope, **ends, "bracket": found.bracket}
    if shared.send_json(json, lambda: data):
        if found.bracket:
            below, above = (shorten(compact(end)) for end in found.bracket)
            print(
                f"The limit was reached: x lies above the interval of {below} and below that of {above}."
            )
        else:
            print(f"word   {shorten(compact(found.word or ''))}\nslope  {found.slope}")
        for label, end in (("from", found.lower), ("to", found.upper)):
            print(f"{label:<7}{shorten(str(end))}{end.approximation()}")
    shared.finish(3 if found.bracket else 0)


def _index_data(found: "Index") -> dict[str, Any]:
    from kfexact.claims.text import decimal_text

    ends = {"lower": decimal_text(found.lower), "upper": decimal_text(found.upper)}
    return {"x": str(found.x), **ends, "word": found.word}


def index(
    beta: Annotated[str, text("B", "The discount, at least 0 and below 1.")],
    x: Annotated[str, text("X", "The variance; or a range, as low:high:count.")],
    at: Point = None,
    digits: Annotated[int, Option(metavar="N", help="The enclosure is narrower than 10^-N.")] = 15,
    family: Family = None,
    weight: Annotated[str, Option(metavar="W", help="The weight of the variance's cost.")] = "1",
    observation_cost: Annotated[str, Option(metavar="H", help="The cost of observing.")] = "0",
    cost: Annotated[
        str, Option(metavar="FORMULA", help="A rational function of the variance x.")
    ] = "x",
    monotone: Annotated[
        bool, Option("--monotone", help="Look over the range for a certain decrease.")
    ] = False,
    csv: Csv = None,
    json: Json = None,
) -> None:
    """Enclose the Whittle index, at one x or over a range."""
    from kfexact.api.arguments import grid
    from kfexact.api.bandits import compact
    from kfexact.errors import InputError

    shared.require_outputs(json, csv, inputs=[family])
    if monotone and ":" not in x:
        raise InputError("this needs a range, such as --x 1/2:2:50", "--monotone")
    chosen = kfexact.load_family(family or "kalman")
    found = [
        kfexact.index(
            at,
            beta,
            point,
            digits=digits,
            family=chosen,
            weight=weight,
            observation_cost=observation_cost,
            cost=cost,
        )
        for point in (grid(x, "--x", 51) if ":" in x else [x])
    ]
    rows = [_index_data(one) for one in found]
    decrease = kfexact.find_decrease(found) if monotone else None
    pair = [*map(_index_data, decrease or ())]
    data = (
        {"points": rows, **({"decrease": pair or None} if monotone else {})}
        if ":" in x
        else rows[0]
    )
    lines = [",".join(rows[0]), *(",".join(value or "" for value in row.values()) for row in rows)]
    as_csv = "-" if ":" in x and not (csv or json or monotone) else csv
    free = shared.send(as_csv, lambda: "\n".join(lines) + "\n") & shared.send_json(
        json, lambda: data
    )
    out = sys.stdout if free else sys.stderr
    if monotone:
        nothing = f"No decrease among {len(rows)} points. That does not prove that there is none."
        print("The index is not monotone:" if pair else nothing, file=out)
    for row in pair if ":" in x else rows * free:
        name = compact(row["word"]) if row["word"] else "too long to list"
        print(f"{row['lower']} <= lambda({row['x']}) <= {row['upper']}  (word {name})", file=out)
    shared.finish(1 if decrease else 0)


def schedule(
    arms: Annotated[
        Path, Argument(metavar="ARMS.toml", help="The arms and the discount.", show_default=False)
    ],
    steps: Annotated[int, text("T", "How many steps to run.")],
    observe: Annotated[
        int | None, text("M", "Arms to observe a step, in place of the file's.")
    ] = None,
    json: Json = None,
) -> None:
    """Run Whittle's policy, the myopic one and round robin on some arms."""
    from kfexact.claims.text import decimal_text, number_text
    from kfexact.report.items import printable
    from kfexact.values import shorten

    shared.require_outputs(json, inputs=[arms])
    found = kfexact.schedule(arms, steps, observe=observe)
    data = {
        name: {"actions": one.actions, "cost": number_text(one.cost), "ties": one.ties}
        for name, one in found.items()
    }
    if shared.send_json(json, lambda: {"steps": steps, "policies": data}):
        for name, one in found.items():
            print(
                f"{name}\n  cost     {shorten(number_text(one.cost))}  ({decimal_text(one.cost, 9)}…)"
            )
            print(
                "  actions  " + printable(" ".join("+".join(names) or "-" for names in one.actions))
            )
            if one.ties:
                print(
                    f"  ties     at t = {', '.join(map(str, one.ties))}; the arm listed first won"
                )


def plot(
    kind: Annotated[
        str,
        Argument(
            metavar="KIND",
            help="orbits, tree, fixed-points, staircase or index.",
            show_default=False,
        ),
    ],
    out: Annotated[Path, text("FILE", "Where to write it: .png, .svg or .pdf.")],
    at: Point = None,
    family: Family = None,
    depth: Annotated[int | None, text("D", "How deep to go in the tree.")] = None,
    x: Annotated[str | None, text("X", "The threshold, for orbits.")] = None,
    beta: Annotated[str, Option(metavar="B", help="The discount, for index.")] = "9/10",
) -> None:
    """Draw one of the paper's figures."""
    kfexact.plot(kind, out, at=at, family=family or "kalman", depth=depth, x=x, beta=beta)
