"""What the first release stored, and what was written against it, keeps working."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from conftest import ROOT

import kfexact

FILES = ["mine.claims.toml", "wide.claims.toml"]


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests/stored/released", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_its_report_replays():
    assert [one.stands for one in kfexact.replay("report.json")] == [True] * 4


def test_its_certificates_are_accepted():
    statuses = kfexact.verify(FILES, certificates="certificates")
    assert [one.status for one in statuses] == ["proved"] * 5


def test_its_resume_file_opens_and_keeps_its_rows(cli, tmp_path):
    def rows():
        with closing(sqlite3.connect("run.db")) as database:
            return set(database.execute("SELECT * FROM shards"))

    before, old = rows(), json.loads((tmp_path / "report.json").read_text())
    flags = ["--depth", "4", "--length", "3", "--proof-seconds", "0", "--resume", "run.db"]
    first, second = (cli("audit", *FILES, *flags, "--json", "-") for _ in range(2))
    assert ("another build" in first.stderr, "another build" in second.stderr) == (True, False)
    assert first.stdout == second.stdout
    assert rows() > before > set()
    new = json.loads(first.stdout)
    assert set(old) <= set(new)
    for was, now in zip(old["claims"], new["claims"], strict=True):
        assert set(was) <= set(now)
        assert [was.get(key) for key in ("id", "verdict", "statement", "witness")] == [
            now.get(key) for key in ("id", "verdict", "statement", "witness")
        ]


def test_a_program_against_its_api_prints_the_same(tmp_path):
    printed = subprocess.check_output([sys.executable, "program.py"], text=True)
    assert printed == (tmp_path / "program.txt").read_text()
