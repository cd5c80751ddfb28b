"""Times the checking and proving of claims."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from timing import HERE, KFEXACT, Row, measure, race

IDENTITIES, PREFIXES, ORBITS = (
    str(HERE / f"{name}.claims.toml") for name in ("identities", "prefixes", "orbits")
)
RICCATI = str(HERE.parent / "examples/models/riccati.family.toml")


def exact(depth, *claims, jobs=1):
    bounds = ["--mode", "exact", "--at", "a=1/3,b=2", "--max-n", "2", "--depth", str(depth)]
    words = f"{2 ** (depth + 1) - 1:,} central words"
    return [KFEXACT, "audit", *claims, *bounds, "--jobs", str(jobs)], words


def pari():
    if not shutil.which("gp"):
        print("PARI/GP is not installed (Debian: pari-gp), so it is left out.", file=sys.stderr)
        return
    counted, passed = "{}\n", "{} words, 0 failures"
    for work, depth, ours, script, settings, printed in (
        ("Fixed points", 13, [ORBITS, "--only", "fixed"], "orbits", "part=1", counted),
        ("Orbits", 10, [ORBITS, "--only", "follows"], "orbits", "part=2", counted),
        ("Sums", 9, [ORBITS, "--only", "weighed"], "orbits", "part=3", counted),
        ("Identities", 15, [IDENTITIES], "peer", "prefixes=0", passed),
        ("Identities and prefixes", 12, [IDENTITIES, PREFIXES], "peer", "prefixes=1", passed),
    ):
        with tempfile.TemporaryDirectory() as folder:
            path, source = Path(folder, "run.gp"), (HERE / f"{script}.gp").read_text()
            path.write_text(f"a=1/3; b=2; depth={depth}; nmax=2; {settings};\n{source}")
            peer = ["gp", "-q", "-f", "-s", "2G", str(path)], printed.format(2 ** (depth + 1) - 1)
            seconds, theirs = race(exact(depth, *ours), peer, repeats=5)
        yield Row(f"{work}, depth {depth}", seconds, "PARI/GP", theirs)


def symbolic():
    bounds = ["--mode", "symbolic", "--symbolic-depth", "5", "--jobs", "1"]
    ours = [KFEXACT, "audit", IDENTITIES, *bounds]
    # gmpy is the faster of sympy's choices here.
    peer = ["env", "SYMPY_GROUND_TYPES=gmpy", sys.executable, str(HERE / "sympy_ring.py"), "5"]
    seconds, theirs = race((ours, "7 symbolic"), (peer, "0 failures"))
    yield Row("Identities for all a and b, depth 5", seconds, "sympy's ring", theirs)


def jobs():
    (two, _), (one, megabytes) = (measure(*exact(16, IDENTITIES, jobs=n)) for n in (2, 1))
    yield Row("Identities, depth 16, one job", one, megabytes=megabytes)
    yield Row("The same, two jobs", two, "one job", one)


def start():
    check = ["det(M(w)) == 1", "--forall", "w in central", "--mode", "exact", "--depth", "4"]
    [seconds] = race(([KFEXACT, "check", *check], "checked"), repeats=5)
    yield Row("A small exact `check`", seconds)


def paper():
    yield Row("`audit`", measure([KFEXACT, "audit"], "proved")[0])
    yield Row("`verify`", measure([KFEXACT, "verify"], "claims are proved")[0])
    with tempfile.TemporaryDirectory() as folder:
        seconds, _ = measure([KFEXACT, "prove", "--out", folder], "claims are proved")
        yield Row(f"`prove`, {len([*Path(folder).glob('*/*.json')])} certificates", seconds)


def many():
    claim = '[[claim]]\nid = "c{0}"\nforall = "w in words"\nholds = "M(w)[1,2] + {0} >= 0"\n'
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "many.claims.toml")).write_text(
            "".join(map(claim.format, range(400)))
        )
        seconds, _ = measure([KFEXACT, "audit", str(path)], "400 proved")
    yield Row("`audit` of 400 claims `M(w)[1,2] + k >= 0`", seconds)


def tree():
    command = [KFEXACT, "tree", "--depth", "16", "--json", os.devnull]
    seconds, megabytes = measure(command, "depth")
    yield Row("`tree`, depth 16, with JSON", seconds, megabytes=megabytes)


def theorem():
    [seconds] = race(([KFEXACT, "theorem", "--family", RICCATI], ": holds"))
    yield Row("`theorem` on the model `riccati`", seconds)


def coq():
    if not (shutil.which("coqc") or shutil.which("rocq")):
        print("Coq is not installed, so it is left out.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as cache:
        command = ["env", f"KFEXACT_CACHE={cache}", KFEXACT]
        yield Row("`verify --coq`", measure([*command, "verify", "--coq"], "claims are proved")[0])
        [seconds] = race(([*command, "theorem", "--family", RICCATI, "--coq"], "Coq accepted"))
    yield Row("`theorem --coq` on `riccati`, a second call", seconds)


PARTS = [pari, symbolic, jobs, start, paper, many, tree, theorem, coq]
