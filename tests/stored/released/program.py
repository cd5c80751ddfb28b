"""A program against the first release's API. program.txt is what that release printed."""

import json
from fractions import Fraction
from tempfile import TemporaryDirectory

import kfexact

report = kfexact.check("M(w) == M(rev(w))", forall="w in words", depth=3, jobs=1)
[result] = report
print(isinstance(report, kfexact.Report), repr(report), len(report), report.counts)
print(isinstance(result, kfexact.Result), result is report["check"] is report.results[0])
print(result.id, result.title, result.verdict, result.expect, result.unexpected, result.erratum)
print(report.exit_status, result.reason, result.outline, result.coverage["exact"].outcome)
witness = result.witness
print(isinstance(witness, kfexact.Witness), witness.values, witness.failing, witness.inner)
print(witness.left, witness.right, witness.residual, witness.residual.to_sympy(), witness.cause)
print(witness.word, witness.slope, witness.path, "Fraction" in witness.script)
data = json.loads(json.dumps(report.to_json()))
print([data[key] for key in ("format", "family", "modes", "summary", "exit_status", "notes")])
print([data["bounds"][key] for key in ("depth", "symbolic_depth", "length", "max_n")])
[claim] = data["claims"]
print([claim[key] for key in ("id", "verdict", "as_expected", "statement", "witness")])
print([(one.id, one.stands, one.finding) for one in kfexact.replay(data)])
print(["refuted" in text for text in (str(result), report.to_html(), report.to_markdown())])

calls = []
explained = kfexact.explain("prop4.2", depth=2, progress=lambda done, total: calls.append(total))
print(explained.verdict, explained.cases, sorted(explained.coverage), bool(calls))
audited = kfexact.audit("mine.claims.toml", mode="exact", at=[{"a": 0, "b": "1"}], length=3)
print(audited.counts, "own-names" in audited.to_errata())
with TemporaryDirectory() as folder:
    print([(s.id, s.status) for s in kfexact.prove("mine.claims.toml", out=folder, only="rise")])
    print(kfexact.verify("mine.claims.toml", certificates=folder, only="rise")[0].family)

value = kfexact.evaluate('phi("01", 1)', at={"a": Fraction(1, 3), "b": 2})
print(isinstance(value, kfexact.Value), value.to_fraction(), value.to_json(), value.latex())
print(kfexact.evaluate("det(F - G + I)", factor=True), kfexact.evaluate('fix("01")', "a=0,b=1"))
print([(n.word, n.slope, n.depth, n.path) for n in kfexact.tree(1)], len(kfexact.tree(3)))
family = kfexact.load_family("kalman")
print(family.name, family.parameters, [dict(point) for point in family.points], family.notes)
print([one.name for one in kfexact.list_families()][:4])
swept = kfexact.sweep("wide.claims.toml", vary={"r": "1:2:2"}, at="a=0,b=1", only="corner")
print([(cell.id, cell.verdict, cell.witness) for cell in swept.cells], swept.to_csv())
found = kfexact.threshold_word("a=0, b=1", 1)
print(found.word, found.slope, found.lower, found.upper, found.bracket)
indices = [kfexact.index("a=0,b=1", "1/2", x, digits=3, cost="-1/x^2") for x in ("1/2", 1)]
print([(str(one.x), one.lower, one.upper, one.word) for one in kfexact.find_decrease(indices)])
for name, one in kfexact.schedule("arms.toml", 4).items():
    print(name, one.actions, one.cost, one.ties)
print(len(kfexact.plot("tree", depth=1).axes))

for formula, error in (("a <", kfexact.InputError), ("a < 1", kfexact.Undecided)):
    try:
        kfexact.evaluate(formula)
    except error as caught:
        print(error.__name__, isinstance(caught, kfexact.KfexactError))
