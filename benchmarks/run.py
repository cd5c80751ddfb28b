"""Prints the rows of the table in docs/explanation/measurements.md. Usage: run.py [PART]...

A part is a function that yields a `timing.Row` for each measurement. Each file of the folder
`parts` lists its own in `PARTS`.
"""

import importlib
import sys

from timing import HERE


def duration(seconds):
    if round(seconds, 3) < 0.1:
        return f"{1000 * seconds:.2g} ms"
    return f"{seconds:.2f} s" if seconds < 10 else f"{seconds:.0f} s"


def cells(row):
    ours = duration(row.seconds) + (f", {row.megabytes:.0f} MB" if row.megabytes else "")
    if not row.peer:
        return row.work, ours, "", ""
    ratio = f"{float(f'{row.seconds / row.peer_seconds:.2g}'):g}"
    return row.work, ours, f"{row.peer}: {duration(row.peer_seconds)}", ratio


def main(names):
    files = sorted(HERE.glob("parts/*.py"))
    modules = (importlib.import_module(f"parts.{file.stem}") for file in files)
    parts = {part.__name__: part for module in modules for part in module.PARTS}
    if unknown := set(names) - set(parts):
        sys.exit(f"unknown part {min(unknown)}: the parts are {', '.join(parts)}")
    print("| Part | Work | kfexact | Compared with | Ratio |\n|---|---|---|---|---|")
    for name in names or parts:
        for row in parts[name]():
            print(f"| `{name}` | {' | '.join(cells(row))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
