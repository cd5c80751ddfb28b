import re

import pytest
from conftest import ROOT, run_script

import kfexact
from kfexact.library.claims import load_claims

PAPER = {claim.id: claim for claim in load_claims()}
MUST_BE_PROVED = r"ground\..*|prop[457]\..*|prop18\.([12456]|3-mended)"


def test_the_default_audit():
    report = kfexact.audit()
    assert report.exit_status == 0
    assert {r.verdict for r in report if re.fullmatch(MUST_BE_PROVED, r.id)} == {"proved"}
    assert report["thm1.point-below"].verdict == "symbolic"
    assert report["a1"].verdict == "skipped"
    counts = ", ".join(f"{count} {verdict}" for verdict, count in report.counts.items())
    assert f"{len(report)} claims: {counts}." in (ROOT / "README.md").read_text(encoding="utf-8")
    current = (ROOT / "docs/errata.md").read_text(encoding="utf-8")
    assert report.to_errata() == current, "run: kfexact audit --errata docs/errata.md"
    errata = [result for result in report if result.erratum]
    assert [one.stands for one in kfexact.replay(report.to_json())] == [True] * len(errata)
    for result in errata:
        assert run_script(result.witness.script).returncode == 0, result.id


def test_every_numbered_statement_is_entered():
    places = " ".join(
        place for claim in PAPER.values() for place in claim.sources if "Proof" not in place
    )
    wanted = [*(f"Proposition {k}" for k in range(1, 21)), *(f"Lemma {k}" for k in range(1, 10))]
    for name in (*wanted, "Theorem 1", "Assumption A1", "Assumption A2"):
        assert re.search(rf"{name}\b", places), name


def test_each_erratum_has_a_mend_and_a_word_on_its_impact():
    errata = {name for name, claim in PAPER.items() if claim.expect != "holds"}
    assert {claim.mends for claim in PAPER.values() if claim.mends} == errata
    assert all(PAPER[name].impact for name in errata)


def test_claims_are_titled_placed_and_linked():
    for claim in PAPER.values():
        assert claim.title
        assert claim.sources or claim.id.startswith(("aux.", "route.", "weaker."))
        assert set(claim.uses) <= set(PAPER)


def test_claim_5_covers_every_prefix():
    [result] = kfexact.audit(only="prop4.5", mode="exact", at="a=0,b=1", depth=4, length=1, max_n=0)
    central = [node.word[1:-1] for node in kfexact.tree(4)]
    assert result.cases == sum(
        len({"", "0", "1"} | {p[:k] for k in range(len(p) + 1)}) for p in central
    )


@pytest.mark.parametrize("family", ["ar1", "gap", "markov"])
def test_the_paper_runs_in_every_built_in_family(family):
    report = kfexact.audit(family=family, mode="exact", depth=2, length=2, max_n=1, jobs=1)
    assert report["prop4.2" if family == "ar1" else "ground.palindrome"].verdict == "checked"
    assert report["prop5.s22"].verdict == "refuted"
