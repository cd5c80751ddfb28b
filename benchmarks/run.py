"""Measures kfexact beside its peers in one run, and prints ratios. Usage: run.py [PART]..."""

import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).parent
KFEXACT = str(Path(sys.executable).with_name("kfexact"))
IDENTITIES, PREFIXES = (str(HERE / f"{name}.claims.toml") for name in ("identities", "prefixes"))
REPEATS = 3


def measure(command, expected, stdin=""):
    """The seconds and the megabytes of a whole process, which must succeed and print `expected`."""
    with tempfile.TemporaryFile("w+") as given, tempfile.TemporaryFile("w+") as printed:
        given.write(stdin)
        given.seek(0)
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=given, stdout=printed, stderr=printed)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        printed.seek(0)
        if status or expected not in (text := printed.read()):
            sys.exit(f"{command} failed:\n{printed.read() if status else text}")
    return seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def race(*runs, repeats=REPEATS):
    """The best time of each run. They take turns, so that a busy moment hits them alike."""
    rounds = [[measure(*run)[0] for run in runs] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def exact(depth, *files, jobs=1):
    bounds = ["--mode", "exact", "--at", "a=1/3,b=2", "--max-n", "2", "--depth", str(depth)]
    words = f"{2 ** (depth + 1) - 1:,} central words"
    return [KFEXACT, "audit", *files, *bounds, "--jobs", str(jobs)], words


def show(work, ours, theirs, name, target):
    verdict = "met" if theirs / ours >= target else "MISSED"
    ratio = f"{theirs / ours:.2f}x as fast ({verdict}: {target}x)"
    print(f"{work}: {ours:.2f} s; {name} {theirs:.2f} s; {ratio}")


def pari():
    if not shutil.which("gp"):
        print("PARI/GP is not installed (Debian: pari-gp), so that comparison is left out.")
        return
    for work, depth, files in (
        ("identities", 15, [IDENTITIES]),
        ("with prefixes", 12, [IDENTITIES, PREFIXES]),
    ):
        settings = f"a=1/3; b=2; depth={depth}; nmax=2; prefixes={len(files) - 1};\n"
        with tempfile.TemporaryDirectory() as folder:
            script = Path(folder, "run.gp")
            script.write_text(settings + (HERE / "peer.gp").read_text())
            peer = (
                ["gp", "-q", "-f", "-s", "2G", str(script)],
                f"{2 ** (depth + 1) - 1} words, 0 failures",
            )
            show(f"{work}, depth {depth}", *race(exact(depth, *files), peer), "PARI/GP", 1)


def jobs():
    runs = (exact(16, IDENTITIES, jobs=count) for count in (2, 1))
    show("identities, depth 16, two jobs", *race(*runs, repeats=2), "one job", 1.7)


def symbolic():
    ours = [
        KFEXACT,
        "audit",
        IDENTITIES,
        "--mode",
        "symbolic",
        "--symbolic-depth",
        "5",
        "--jobs",
        "1",
    ]
    os.environ["SYMPY_GROUND_TYPES"] = "gmpy"  # the faster of sympy's choices here
    peer = [sys.executable, str(HERE / "sympy_ring.py"), "5"]
    show(
        "symbolic identities, depth 5",
        *race((ours, "7 symbolic"), (peer, "0 failures")),
        "sympy's ring",
        20,
    )


def depths():
    times = {}
    for depth in range(10, 18):
        times[depth], megabytes = measure(*exact(depth, IDENTITIES))
        print(f"identities, depth {depth}, one job: {times[depth]:.2f} s, {megabytes:.0f} MB")
    growth = times[17] / times[16]
    for depth in (20, 24):
        hours = times[17] * growth ** (depth - 17) / 3600
        print(f"projection for depth {depth}, at {growth:.2f}x a level: {hours:.3g} core-hours")


def start():
    check = [
        "check",
        "det(M(w)) == 1",
        "--forall",
        "w in central",
        "--mode",
        "exact",
        "--depth",
        "4",
    ]
    times = race(([KFEXACT, "--help"], "audit"), ([KFEXACT, *check], "checked"), repeats=5)
    print("--help: {:.2f} s; a small exact check: {:.2f} s (target: 0.5 s)".format(*times))


def paper():
    with tempfile.TemporaryDirectory() as folder:
        for command, expected, target in (
            (["audit"], "All is as expected", 30),
            (["verify"], "claims are proved", 5),
            (["prove", "--out", folder], "claims are proved", 120),
        ):
            seconds, _ = measure([KFEXACT, *command], expected)
            print(f"kfexact {command[0]}: {seconds:.1f} s (target: {target} s)")


def timed(call):
    times = []
    for _ in range(5):
        begun = time.perf_counter()
        value = call()
        times.append(time.perf_counter() - begun)
    return min(times), value


def index():
    from discretised import certified_indices, discretised_indices, worst_error

    import kfexact

    slow, quick = (
        timed(lambda beta=beta: kfexact.index("a=0, b=1/10", beta, 5, digits=30))[0]
        for beta in ("0.999999", "0.9")
    )
    print(
        f"index to 30 digits: {1000 * slow:.1f} ms at beta = 0.999999, "
        f"{1000 * quick:.1f} ms at 0.9; {slow / quick:.2f}x as long (target: at most 10x)"
    )
    seconds, ours = timed(certified_indices)
    print(f"index at {len(ours)} points: {1000 * seconds:.1f} ms, 30 certain digits")
    for points in (31, 121, 481, 1921):
        seconds, theirs = timed(lambda points=points: discretised_indices(points))
        digits = -math.log10(worst_error(theirs, ours))
        print(
            f"markovianbandit-pkg, grid of {points}: {1000 * seconds:.1f} ms, {digits:.1f} digits"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pari, jobs, symbolic, depths, start, paper, index)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"unknown part {min(unknown)}: the parts are {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        parts[name]()
        sys.stdout.flush()
