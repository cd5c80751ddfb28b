"""The part of the 2019 paper that ships."""

import re
from fractions import Fraction as Q

import pytest
from conftest import ROOT, run_script
from false_twins import verdict_of_twin

import kfexact
from kfexact.library.claims import load_claims

PAPER = {claim.id: claim for claim in load_claims(paper="2019")}
ERRATA = {name for name, claim in PAPER.items() if claim.expect != "holds"}


def test_all_is_proved_but_the_errata():
    report = kfexact.audit(paper="2019", jobs=1)
    assert report.exit_status == 0
    assert {result.id for result in report if result.verdict != "proved"} == ERRATA
    for name in ERRATA:
        assert run_script(report[name].witness.script).returncode == 0, name


def test_every_statement_is_entered_and_every_erratum_is_mended():
    places = {place for claim in PAPER.values() for place in claim.sources}
    lemmas = [f"Lemma {k}" for k in range(70, 80)] + [f"Lemma 24, claim {k}" for k in range(1, 6)]
    assert {"Remark 69", *lemmas, *(f"Proof of {name}" for name in lemmas)} <= places
    assert {claim.mends for claim in PAPER.values() if claim.mends} == ERRATA
    assert all(PAPER[name].impact and PAPER[name].kind for name in ERRATA)


def test_the_two_orders_cross_where_the_manual_says():
    def phi(precision, x):
        return (x / 4 + 1) / (precision * (x / 4 + 1) + 1)

    sides = phi(Q(1, 2), phi(0, Q(64))), phi(0, phi(Q(1, 2), Q(64)))
    assert sides[0] > sides[1]
    page = (ROOT / "docs/follow-up.md").read_text(encoding="utf-8")
    assert tuple(map(Q, re.search(r"the sides are (\S+) and (\S+)\.", page).groups())) == sides


@pytest.mark.parametrize(
    ("name", "key", "old", "new"),
    [
        ("lemma24.1", "assume", " and below(x)", " and x >= 1000"),
        ("lemma24.2", "assume", "phi(p, 0)", "0"),
        ("lemma24.3", "assume", "phi(p, 0)", "0"),
        ("lemma24.4", "assume", " and below(x)", " and x >= 1000"),
        ("lemma24.5-mended", "holds", "phi(p, 0)", "phi(p, 1)"),
        ("remark69.words", "holds", "rev(w)", "w"),
        ("lemma70-mended", "holds", "<=", "<"),
        ("lemma71", "holds", "tr(K @ M(w))", "-tr(K @ M(w))"),
        ("lemma72", "holds", "z >= 0", "z > 0"),
        ("lemma73", "holds", "Gap)[2,1]", "Gap)[2,2]"),
        ("lemma74", "holds", "[2,2]", "[2,1]"),
        ("lemma75-mended", "holds", "Gap @ X", "X @ Gap"),
        ("lemma76", "forall", "palindromes", "words"),
        ("lemma77-mended", "holds", "- X", "+ X"),
        ("lemma78", "holds", ">= 0", "== 0"),
        ("lemma79", "holds", "<= 0 <=", "<= 1 <="),
    ],
)
def test_a_false_twin_of_each_statement_is_refuted(name, key, old, new):
    assert verdict_of_twin(PAPER[name], key, old, new, "exact") == "refuted"
