"""What Windows and macOS do differently, as far as it can be simulated on any system."""

import multiprocessing
import os
import re
import shlex
import subprocess
import sys
from types import SimpleNamespace

import pytest

import kfexact
from kfexact import arguments
from kfexact.engine import executors
from kfexact.storage import writing
from tests.support.running import COMMAND

CLAIM = '[[claim]]\nid = "c"\nholds = "b > a"\n'


def paper_in(folder):
    folder.mkdir()
    (folder / "paper.toml").write_text('publication = "P"\n[[main]]\nname = "L"\nclaims = ["c"]')
    (folder / "m.claims.toml").write_text(CLAIM)
    return folder


def test_hidden_files_are_not_claim_files(tmp_path, pytester):
    folder = paper_in(tmp_path / "paper")
    (folder / "._m.claims.toml").write_bytes(b"\0\5\x16\7\0\2\0\0Mac OS X")
    (folder / ".#m.claims.toml").symlink_to("the lock of Emacs")
    assert [result.id for result in kfexact.audit(paper=folder, mode="exact")] == ["c"]
    pytester.runpytest_subprocess(folder, "--kfexact-mode=exact").assert_outcomes(passed=1)


GREEK = ["check", "α*β > 0", "--forall", "α in reals, β in reals", "--mode", "exact"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "gbk"])
def test_redirected_output_loses_no_symbol(encoding, cli):
    settings = {"env": {**os.environ, "PYTHONIOENCODING": encoding}, "encoding": "utf-8"}
    assert "α = 0, β = 0" in cli(*GREEK, **settings).stdout
    assert "α" in cli(*GREEK, "--script", **settings).stdout
    assert "ω" in cli("eval", "ω", **settings).stderr


def test_a_terminal_gets_an_escape_for_a_symbol_that_it_lacks():
    screen, terminal = os.openpty()
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    subprocess.run([*COMMAND, "eval", "ω"], stderr=terminal, env=environment)
    shown = os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert rb"\u03c9" in shown


@pytest.mark.parametrize(
    ("main", "workers"),
    [
        (r"C:\Python\Scripts\kfexact.exe\__main__.py", [61]),
        ("Scripts/kfexact.exe/__main__.py", [61]),
        ("Scripts/kfexact-script.py", [61]),
        ("kfexact/unguarded.py", []),
    ],
)
def test_the_command_on_windows_takes_all_cores_up_to_the_limit(main, workers, monkeypatch):
    pools = []
    monkeypatch.setattr(executors, "sys", SimpleNamespace(platform="win32", modules=sys.modules))
    monkeypatch.setattr(arguments, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(sys.modules["__main__"], "__file__", main, raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(executors, "announce", lambda *_: None)
    monkeypatch.setattr(executors, "_run_in_pool", lambda _, count, *rest: pools.append(count))
    executors.execute([SimpleNamespace(cost=10**6)] * 200, jobs=None, scheduler=None)
    assert pools == workers


@pytest.mark.slow
def test_spawned_workers_give_the_same_report(monkeypatch):
    def report(jobs):
        only = ["prop4", "prop5", "prop7"]
        return kfexact.audit(only=only, mode="exact", depth=5, jobs=jobs).to_json()

    methods, get_context = [], multiprocessing.get_context
    monkeypatch.setattr(executors, "sys", SimpleNamespace(platform="darwin", modules=sys.modules))
    monkeypatch.setattr(
        multiprocessing, "get_context", lambda method: methods.append(method) or get_context(method)
    )
    assert (report(2), methods) == (report(1), ["spawn"])


ORPHAN = """
import multiprocessing, os, time
from kfexact.engine import executors

def work(started):
    os.getppid = lambda first=os.getppid(): first  # On Windows it never changes.
    executors._start_worker([])
    started.send(True)
    time.sleep(60)
    print("the worker outlived its parent")

if __name__ == "__main__":
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    context.Process(target=work, args=(theirs,)).start()
    print(ours.recv(), flush=True)
    os._exit(0)
"""


def test_a_spawned_worker_ends_with_its_parent(write):
    # The pipe stays open until the worker has ended too.
    assert subprocess.check_output([sys.executable, write("main.py", ORPHAN)]) == b"True\n"


@pytest.mark.parametrize("name", ["Smith [2026]", "it's  $HOME;" + " long" * 20, "./2019"])
def test_a_suggested_command_can_be_pasted(name, cli, tmp_path):
    paper_in(tmp_path / name)
    printed = cli("audit", "--paper", name, "--mode", "exact").stdout
    suggested = re.search("kfexact (explain .*)", printed)[1]
    command = f"{shlex.join(COMMAND)} {suggested}"
    pasted = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert (pasted.returncode, "b > a" in pasted.stdout) == (0, True)


def test_a_suggested_command_has_double_quotes_on_windows(monkeypatch):
    monkeypatch.setattr(writing, "sys", SimpleNamespace(platform="win32"))
    assert writing.shell_argument(r"papers\Smith [2026]") == r'"papers\Smith [2026]"'
