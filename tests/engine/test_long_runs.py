import json
import multiprocessing
import os
import signal
import socket
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import kfexact
from kfexact import words
from kfexact.coverage.plans import Bounds, Plan
from kfexact.engine import executors
from kfexact.engine.resume import Journal
from kfexact.engine.shards import Work, divide
from kfexact.errors import KfexactWarning
from kfexact.kernel.ledger import Ledger
from kfexact.library.claims import load_claims
from tests.support.running import ROOT

CLAIMS = (
    (ROOT / "benchmarks/identities.claims.toml").read_text()
    + """
[[claim]]
id = "deep-failure"
forall = "p in palindromes"
holds = "len(p) < 200 or M(p)[1,2] < 0"
"""
)
SETTINGS = {"mode": "exact", "at": "a=1/3,b=2"}
FLAGS = ["--mode", "exact", "--at", "a=1/3,b=2", "--depth", "13", "--json", "-"]


@pytest.fixture
def claims(write):
    return write("deep.claims.toml", CLAIMS)


def finished_shards(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("SELECT count(*) FROM shards").fetchone()[0]


def test_shards_cover_each_word_once_and_are_balanced(claims):
    claim = load_claims([claims])[0]
    shards = divide([Work(Plan.of(claim, Bounds(depth=13)), claim.family.points)])
    covered = [
        [node.word for path, depth in s.spans for node in words.depth_first(depth, path)]
        for s in shards
    ]
    assert sorted(word for part in covered for word in part) == sorted(
        node.word for node in kfexact.tree(13)
    )
    letters = [sum(map(len, part)) for part in covered]
    assert max(letters) < sum(letters) / 25


def test_one_job_and_many_give_the_same_report(claims):
    one, many = (
        kfexact.audit(claims, depth=11, symbolic_depth=3, proof_seconds=0, jobs=n).to_json()
        for n in (1, 3)
    )
    assert one == many
    assert one["claims"][0]["cases"] == 3 * (2**12 - 1)
    assert len(one["claims"][-1]["witness"]["p"]) == 200


# A signal from outside would race with the end of the run.
STOPPED_AFTER_THREE_SHARDS = """
import itertools, os, signal, sys
from kfexact.__main__ import main
from kfexact.engine.resume import Journal

blow, record, calls = int(sys.argv.pop(1)), Journal.record, itertools.count(1)

def record_and_stop(*arguments):
    record(*arguments)
    if next(calls) == 3:
        os.kill(os.getpid(), blow)

Journal.record = record_and_stop
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_run_resumes_to_the_same_report(claims, tmp_path, monkeypatch, blow):
    journal = tmp_path / "run.db"
    program = [sys.executable, "-c", STOPPED_AFTER_THREE_SHARDS, str(blow.value)]
    command = [*program, "audit", claims, *FLAGS, "--jobs", "2", "--resume", journal]
    process = subprocess.run(command, capture_output=True, timeout=120)
    assert (process.stdout, b"Traceback" in process.stderr) == (b"", False)
    assert process.returncode == (130 if blow == signal.SIGINT else -blow)
    assert finished_shards(journal) == 3
    expected = kfexact.audit(claims, depth=13, **SETTINGS).to_json()
    ran, run_shard = [], executors.run_shard
    monkeypatch.setattr(executors, "run_shard", lambda *work: ran.append(work) or run_shard(*work))
    assert kfexact.audit(claims, depth=13, jobs=1, resume=journal, **SETTINGS).to_json() == expected
    assert 0 < len(ran) == finished_shards(journal) - 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"depth": 7}, "bounds"),
        ({"at": "a=0,b=1"}, "points"),
        ({"only": "trace"}, "claims"),
        ({"family": "ar1", "at": "r=1,a=1/3,b=2"}, "families"),
    ],
)
def test_a_file_from_another_run_is_refused_and_left_alone(claims, tmp_path, change, cause):
    settings = {**SETTINGS, "depth": 6, "resume": (journal := tmp_path / "run.db")}
    kfexact.audit(claims, **settings)
    before = journal.read_bytes()
    with pytest.raises(kfexact.InputError, match=f"other .*{cause}"):
        kfexact.audit(claims, **settings | change)
    assert journal.read_bytes() == before


def test_other_files_are_refused_and_left_alone(claims, write):
    notes = write("notes.txt", "my notes, which are no database" * 10)
    with pytest.raises(kfexact.InputError, match="resume file"):
        kfexact.audit(claims, resume=notes, **SETTINGS)
    assert notes.read_text().startswith("my notes")


def test_a_damaged_row_is_redone(claims, tmp_path):
    settings = {**SETTINGS, "depth": 10, "resume": tmp_path / "run.db"}
    expected = kfexact.audit(claims, **settings).to_json()
    with closing(sqlite3.connect(settings["resume"])) as database, database:
        database.execute("UPDATE shards SET records = replace(records, 'true', 'false')")
    assert kfexact.audit(claims, **settings).to_json() == expected


def test_a_full_disk_is_no_pass(claims, tmp_path, monkeypatch):
    begin = Journal._open

    def on_a_small_disk(journal):
        begin(journal)
        journal._database.execute("PRAGMA max_page_count = 1")

    monkeypatch.setattr(Journal, "_open", on_a_small_disk)
    with pytest.raises(kfexact.InternalError, match="full"):
        kfexact.audit(claims, depth=11, resume=tmp_path / "run.db", **SETTINGS)


@pytest.mark.skipif(sys.platform != "linux", reason="only a forked worker inherits the patch")
def test_a_dead_worker_is_no_pass(claims, monkeypatch):
    monkeypatch.setattr(executors, "run_shard", lambda *_: os._exit(0))
    with pytest.raises(kfexact.InternalError, match="died"):
        kfexact.audit(claims, jobs=2, depth=10, **SETTINGS)


@pytest.fixture
def dask(tmp_path):
    """A real scheduler and two workers of two threads each, all on loopback."""
    from distributed import Client

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, module = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*module, "worker", address, *quiet, "--no-nanny", "--nthreads", "2"]
    (empty := tmp_path / "elsewhere").mkdir()
    commands = [[*module, "scheduler", "--port", str(port), *quiet], worker, worker]
    processes = [subprocess.Popen(c, cwd=empty, stderr=subprocess.DEVNULL) for c in commands]
    try:
        with Client(address, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_same_report_though_a_worker_dies(claims, dask, cli, monkeypatch):
    address, workers = dask
    expected = json.loads(cli("audit", claims, *FLAGS).stdout)

    def kill_one_midway(done, total):
        if done > total / 5:
            workers[0].kill()

    report = kfexact.audit(
        claims, depth=13, scheduler=address, progress=kill_one_midway, **SETTINGS
    )
    assert workers[0].wait(10) == -signal.SIGKILL
    assert report.to_json() == expected

    band = '(b-5)*(b-6) >= 0 or w != "0110"', "w in words"
    for _ in range(3):
        [result] = kfexact.check(*band, scheduler=address, mode="symbolic")
        assert result.witness.values == {"w": "0110", "a": "0", "b": "11/2"}

    check = executors._require_same_build
    monkeypatch.setattr(
        executors, "_require_same_build", lambda worker, theirs, _: check(worker, theirs, "0.0.1")
    )
    with pytest.raises(kfexact.InputError, match="same version"):
        kfexact.audit(claims, scheduler=address, **SETTINGS)


def test_a_worker_that_joins_later_checks_the_version_too():
    with pytest.raises(kfexact.InputError, match="same version"):
        executors.run_pickled("0.0.1", b"")


def test_a_resume_file_knows_which_claim_has_which_family(write, tmp_path):
    def audit(*families):
        text = 'family = "{}"\n[[claim]]\nid = "{}"\nholds = "F[1,1] >= 1"'
        files = [write(f"{k}.toml", text.format(family, k)) for k, family in enumerate(families)]
        return kfexact.audit(files, mode="symbolic", resume=tmp_path / "run.db")

    audit("kalman", "gap", "kalman")
    with pytest.raises(kfexact.InputError, match="other families"):
        audit("kalman", "kalman", "gap")


@pytest.mark.parametrize(("domain", "size"), [("words", 2**15 - 1), ("palindromes", 2**9 - 3)])
def test_strides_cover_each_listed_word_once(domain, size):
    [result] = kfexact.check("det(M(w)) == 1", f"w in {domain}", depth=0, length=14, **SETTINGS)
    assert result.cases == size


@pytest.mark.slow
def test_two_runs_may_start_together_on_one_new_file(claims, tmp_path):
    def audit(journal):
        return kfexact.audit(claims, depth=3, resume=journal, **SETTINGS).counts

    for number in range(5):
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(audit, [tmp_path / f"{number}.db"] * 4))
        assert found == [{"checked": 8}] * 4


def test_the_shards_of_another_build_are_redone(tmp_path, monkeypatch):
    def check():
        settings = {"mode": "exact", "length": 8, "resume": tmp_path / "run.db"}
        return kfexact.check("len(w) < 5", "w in words", **settings)

    with monkeypatch.context() as faulty:
        faulty.setattr("kfexact.engine.resume.build", lambda: "0.0.1")
        faulty.setattr("kfexact.engine.case_checkers.outcome", lambda *_: "holds")
        assert check()[0].verdict == "checked"
    rows = finished_shards(tmp_path / "run.db")
    with pytest.warns(UserWarning, match="another build"):
        assert check()[0].verdict == "refuted"
    assert finished_shards(tmp_path / "run.db") == 2 * rows


@pytest.mark.filterwarnings("error")
def test_only_a_long_run_is_announced_before_it_starts():
    claim = "det(M(w)) == 1", "w in central"
    assert kfexact.check(*claim, mode="exact", depth=11)[0].verdict == "checked"
    with pytest.raises(KfexactWarning, match=r"will take roughly [0-9,]+ (minutes|hours|days)"):
        kfexact.check(*claim, mode="exact", depth=23, jobs=1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("holds", "forall"),
    [
        ("all(M(v)[1,1] >= 1 for v in factors(w))", "w in christoffel"),
        ("tr(M(v)) == tr(M(w))", "w in christoffel, v in conjugates(w)"),
        ("index(k/1000, 99/100) >= 0", "k in range(200000)"),
    ],
)
def test_a_run_that_is_long_by_its_inner_loops_is_announced_too(holds, forall):
    with pytest.raises(KfexactWarning, match="will take roughly"):
        kfexact.check(holds, forall, mode="exact", depth=13, jobs=1)


def test_lifting_passes_only_the_ceilings_on_the_bounds_given(write):
    own = 'bounds = { depth = 1, max_n = 0 }\nbounds_reason = "it is slow"\n'
    claim = 'id = "c"\nforall = "w in central, n in naturals"\nholds = "det(M(w*n)) == 1"\n'
    path = write("c.claims.toml", f"[[claim]]\n{claim}{own}")

    def run(**options):
        [result] = kfexact.audit(path, at="a=0,b=1", mode=["exact", "symbolic"], **options)
        exact, symbolic = result.coverage["exact"], result.coverage["symbolic"]
        return exact.cases, symbolic.cases, "own bounds, as it is slow" in exact.text

    assert run(depth=3) == (3, 3, True)
    assert run(depth=3, lift_bounds=True) == (15, 15, True)
    assert run(depth=3, max_n=1, lift_bounds=True) == (30, 30, False)
    assert run(symbolic_depth=2, lift_bounds=True) == (3, 7, True)
    assert run(lift_bounds=True) == (2047 * 3, 31 * 3, False)


@pytest.mark.slow
def test_lifting_takes_a_second_word_to_the_depth_that_is_given():
    # Words of 34 letters come at depth 6, and the budget of tuples stops a second word before.
    claim, options = ("len(v) < 30", "u, v in christoffel"), {"depth": 10, "mode": "exact"}
    assert "bounded more tightly" in kfexact.check(*claim, **options)[0].coverage["exact"].text
    assert kfexact.check(*claim, **options, lift_bounds=True)[0].verdict == "refuted"


@pytest.mark.skipif(sys.platform != "linux", reason="only a forked worker inherits the patch")
def test_a_stopped_run_does_not_wait_for_the_shards_under_way(write, monkeypatch):
    def endless(shard, cache):
        return run_shard(shard, cache) if shard.name == "0.0" else signal.pause()

    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    run_shard = executors.run_shard
    monkeypatch.setattr(executors, "run_shard", endless)
    path = write("c.toml", "".join(f'[[claim]]\nid = "c{k}"\nholds = "a < b"\n' for k in range(3)))
    with pytest.raises(KeyboardInterrupt):
        kfexact.audit(path, mode="exact", jobs=2, progress=interrupt)
    assert not multiprocessing.active_children()


@pytest.mark.skipif(sys.platform != "linux", reason="only a forked worker inherits the patch")
def test_shipped_proofs_are_checked_while_the_workers_run(monkeypatch):
    proved = multiprocessing.get_context("fork").Event()
    run_shard, accept = executors.run_shard, Ledger.accept

    def after_a_proof(shard, cache):
        assert proved.wait(60)
        return run_shard(shard, cache)

    monkeypatch.setattr(executors, "run_shard", after_a_proof)
    monkeypatch.setattr(Ledger, "accept", lambda *given: proved.set() or accept(*given))
    report = kfexact.audit(only="prop4.2", mode=["exact", "proof"], depth=3, jobs=2)
    assert report["prop4.2"].verdict == "proved"
