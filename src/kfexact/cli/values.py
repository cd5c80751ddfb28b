"""The commands that show a value, the tree or the families."""

from typing import Annotated

from typer import Argument, Option

import kfexact
from kfexact.cli import shared
from kfexact.cli.shared import Family, Json, Point, Where


def eval_(
    formula: Annotated[
        str, Argument(metavar="FORMULA", help="What to evaluate.", show_default=False)
    ],
    family: Family = None,
    at: Point = None,
    where: Where = None,
    factor: Annotated[bool, Option("--factor", help="Factor a value in the parameters.")] = False,
    json: Json = None,
) -> None:
    """Evaluate a formula exactly: at a point, or in the parameters."""
    shared.require_outputs(json, inputs=[family])
    names = shared.pairs(where, "--where")
    value = kfexact.evaluate(formula, at, family=family or "kalman", where=names, factor=factor)
    if shared.send_json(json, lambda: {"value": value.to_json()}):
        print(value)


def tree(
    depth: Annotated[int, Option(metavar="D", help="The root has depth 0.")] = 3, json: Json = None
) -> None:
    """List the Christoffel words and their slopes, breadth first."""
    shared.require_outputs(json)
    nodes = kfexact.tree(depth)
    if shared.send_json(
        json,
        lambda: {"words": [{"word": n.word, "slope": n.slope, "depth": n.depth} for n in nodes]},
    ):
        width = max(len("slope"), *(len(node.slope) for node in nodes))
        print(f"depth  {'slope':<{width}}  word")
        print("\n".join(f"{node.depth:<5}  {node.slope:<{width}}  {node.word}" for node in nodes))


def families(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="[NAME|FILE]...", help="Without any: the built-in ones.", show_default=False
        ),
    ] = None,
    json: Json = None,
) -> None:
    """Describe the built-in families, or the family in a file."""
    from kfexact.claims.files import point_text
    from kfexact.report.items import Item, family_items, printable
    from kfexact.report.plain import items_text

    shared.require_outputs(json, inputs=names)
    found = [kfexact.load_family(name) for name in names] if names else kfexact.list_families()
    data = [
        {**f.table, "points": [*map(point_text, f.points)], "notes": list(f.notes)} for f in found
    ]
    if shared.send_json(json, lambda: {"families": data}):
        for family in found:
            print(": ".join(filter(None, map(printable, (family.name, family.description)))))
            lines = [
                Item("parameters", ", ".join(family.parameters) or "none"),
                *family_items(family),
            ]
            points = "; ".join(map(point_text, family.points))
            print(items_text(lines + [Item("points", points)] * bool(points)), end="\n\n")
