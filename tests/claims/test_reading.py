import contextlib
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kfexact
from kfexact.claims.files import read_point
from kfexact.claims.formula import Reader
from kfexact.claims.show import show
from kfexact.library.claims import load_claims
from tests.support.random_claims import Generator

CLAIMS = """[[claim]]
id = "corner"
title = "Möbius – corner"
forall = "p in palindromes"
holds = 'M(p)[2,2] >= 1'
"""


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("a ≤ b", "a <= b"),
        ("−a × b · 2 ≥ 0", "-a*b*2 >= 0"),
        ("M(“01”)", 'M("01")'),
        (" +1/2 ", "1/2"),
        (".5", "1/2"),
        ("1e-3", "1/1000"),
        ("a^2 + 1", "a**2 + 1"),
    ],
)
def test_pasted_text_reads_as_plain(typed, plain):
    assert Reader("ab").read(typed, "") == Reader("ab").read(plain, "")


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("1 2 > 0", "two numbers in a row"),
        ("0,5 > 0", "write a half as 0.5"),
        ("M(01) == I", "needs quotes"),
        ("M(10) == I", "needs quotes"),
        ("F[0,1] > 0", r"write \[1,2\]"),
        ("a = b", "write =="),
        ("2a > 0", "write a product"),
        ("F == 1", "cannot compare"),
        ("dett(F) == 1", 'did you mean "det"'),
        ("c > 0", 'unknown name "c"'),
        ("a + b", "must be a statement"),
        ('__import__("0") == 1', "unknown function"),
        ("9**9**9**9 > 0", "limit"),
        ("(" * 5000 + "1" + ")" * 5000, "limit"),
        ("-" * 50_000 + "1 > 0", "limit"),
        ('M("0" * 10**9) == I', "limit"),
        ("1e999999999 > 0", "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_formula_is_refused_with_its_cause(formula, cause):
    with pytest.raises(kfexact.InputError, match=cause):
        kfexact.check(formula)


def test_an_error_points_at_its_place(write):
    path = write("mine.claims.toml", CLAIMS.replace("[2,2]", "[0,1]"))
    with pytest.raises(kfexact.InputError) as caught:
        kfexact.audit(path)
    first, second = str(caught.value).split("\n")
    assert f'{path}:5: claim "corner"' in first
    assert first[second.index("^") :].startswith("0,1]")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends_change_nothing(write, encoding):
    saved = write("saved.toml", CLAIMS.replace("\n", "\r\n").encode(encoding))
    assert load_claims([saved]) == load_claims([write("clean.toml", CLAIMS)])


@pytest.mark.parametrize(
    ("text", "place", "column", "cause"),
    [
        ('[[claim]]\nid = "c" oops\n', ":2", 9, "not valid TOML: Expected newline"),
        ('[[claim]]\n\nid = "c', ":3", 7, "at the end of the file"),
        ("uses = " + "[" * 100_000, "", 0, "brackets nest too deeply"),
    ],
    ids=["stray word", "open quote", "deep brackets"],
)
def test_bad_toml_is_refused_with_its_place(write, text, place, column, cause):
    with pytest.raises(kfexact.InputError, match=cause) as caught:
        load_claims([path := write("bad.toml", text)])
    assert (caught.value.place, caught.value.column) == (f"{path}{place}", column)


def test_a_file_that_was_copied_with_its_code_fence_reads_as_a_clean_one(write):
    saved = write("saved.toml", f"```toml\n{CLAIMS}```\n")
    assert load_claims([saved]) == load_claims([write("clean.toml", CLAIMS)])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLAIMS.replace("holds", "hold"), 'did you mean "holds"'),
        (CLAIMS * 2, "already used"),
        (CLAIMS.replace("p in", "a in"), "hides a parameter"),
        (CLAIMS + 'expect = "refutd"', 'did you mean "refuted"'),
        (CLAIMS + 'where = { x = "x + 1" }', "in terms of itself"),
        (CLAIMS + "bounds = { dept = 3 }", 'did you mean "depth"'),
        (CLAIMS.replace("[[claim]]", "[claim]"), "double brackets"),
        ("format = 2\n" + CLAIMS, "format 1 only"),
        ('family = "kalmann"\n' + CLAIMS, 'did you mean "kalman"'),
        ("", "no claims"),
        ("#" * 3_000_000, "limit"),
    ],
    ids=range(11),
)
def test_a_wrong_file_is_refused_with_its_cause(write, text, cause):
    with pytest.raises(kfexact.InputError, match=cause):
        load_claims([write("mine.claims.toml", text)])


@pytest.mark.parametrize(
    ("title", "encoding"), [("Möbius – corner", "cp1252"), ("Угол", "cp1251"), ("角落", "gbk")]
)
def test_an_encoding_that_is_only_assumed_is_named(write, title, encoding):
    path = write("saved.toml", CLAIMS.replace("Möbius – corner", title).encode(encoding))
    with pytest.warns(UserWarning, match=r"not UTF-8 \(see line 3\), so Windows-1252 is assumed"):
        [claim] = load_claims([path])
    assert (claim.title == title) == (encoding == "cp1252")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("title", ["表", "、"])
def test_an_encoding_that_cannot_be_read_is_named_as_the_cause(write, title):
    path = write("saved.toml", CLAIMS.replace("Möbius – corner", title).encode("shift-jis"))
    with pytest.raises((kfexact.InputError, UserWarning), match="the encoding is not UTF-8"):
        load_claims([path])


@pytest.mark.parametrize("line", ['uses = ["prop4.2", "cornr"]', 'mends = "cornr"'])
def test_an_unknown_id_gets_a_warning(write, line):
    with pytest.warns(UserWarning, match='no claim has the id "cornr": did you mean "corner"'):
        load_claims([write("c.toml", CLAIMS + line)])


@pytest.mark.parametrize(("name", "formula"), [("L", "L(0, w) != w"), ("tr", "tr(M(w)) > 0")])
def test_an_abbreviation_is_not_ignored_in_silence(name, formula):
    with pytest.raises(kfexact.InputError, match=f'"{name}" is never used'):
        kfexact.check(formula, "w in words", where={name: "mat(1,0,1,1)"})
    both = kfexact.check("tr == 2", where={"tr": "tr(I)"}, mode="exact")
    assert both[0].verdict == "checked"


@pytest.mark.parametrize(
    ("typed", "bracketed"),
    [
        ("-a**-2**2*b", "(-(a**(-(2**2))))*b"),
        ("a - b - 1/a/b", "(a - b) - ((1/a)/b)"),
        ("not a < b <= 1 or a > 0 and True", "(not (a < b and b <= 1)) or ((a > 0) and True)"),
        ("a if a > 0 else b if b > 0 else 1", "a if (a > 0) else (b if (b > 0) else 1)"),
        ('"0" not in ("01" + "1")[1::]', 'not ("0" in ("01" + "1")[1:])'),
        ("sum(k for k in range(3) if k > 0)", "sum((k if k > 0 else 0) for k in range(3))"),
    ],
)
def test_operators_bind_as_in_python(typed, bracketed):
    assert Reader("ab").read(typed, "") == Reader("ab").read(bracketed, "")


@pytest.mark.parametrize(
    ("formula", "column"), [("(a b)", 3), ("a + * b", 4), ("a if b", 6), ("tr(F) + tr(a)", 11)]
)
def test_an_error_points_at_its_cause(formula, column):
    with pytest.raises(kfexact.InputError) as caught:
        Reader("ab").read(formula, "")
    assert caught.value.column == column


def test_a_matrix_of_any_shape():
    def read(text):
        return [[show(entry) for entry in row] for row in Reader("a").read_matrix(text, "")]

    assert read("[[1, a, 0], [0, 1, a/2]]") == [["1", "a", "0"], ["0", "1", "a/2"]]
    assert (read("[1, 0]"), read("a")) == ([["1", "0"]], [["a"]])
    for text in ("[[1, 2], [3]]", "[]", "[[]]", "[1, [2]]", "[1], [2]", "[[F]]", "[[[1]]]"):
        with pytest.raises(kfexact.InputError):
            read(text)


def test_points():
    assert read_point(" b = +2, a=.5 ", "ab", "") == {"a": Fraction(1, 2), "b": 2}
    for text in (
        "a=0,5, b=2",
        "a=1 2, b=3",
        "a=1",
        "a=1, a=2, b=3",
        "a=1, b=2, c=3",
        "a=1e2x, b=1",
    ):
        with pytest.raises(kfexact.InputError):
            read_point(text, "ab", "--at")


def test_a_formula_reads_back_from_its_own_text():
    for seed in range(300):
        formula, forall, _ = Generator(seed, "ab").claim()
        reader = Reader("ab")
        reader.declare(forall, "")
        term = reader.read(formula, "")
        assert reader.read(show(term), "") == term


TOKENS = [
    *"()[],:+-*/@^<>=.'\"",
    *[
        "0",
        "1",
        "2",
        "9",
        "a",
        "b",
        "F",
        "K",
        "M",
        "S",
        "**",
        "==",
        "and",
        "or",
        "not",
        "if",
        "else",
        "for",
        "in",
    ],
    *[
        '"01"',
        "fix",
        "phi",
        "len",
        "rev",
        "all",
        "sum",
        "range",
        "prefixes",
        "mat",
        "vec",
        "inv",
        "sqrt",
        "floor",
        "1e3",
        "≤",
        "inf",
    ],
]


@settings(max_examples=1500)
@given(st.text(max_size=30) | st.lists(st.sampled_from(TOKENS), max_size=12).map(" ".join))
def test_any_text_gives_a_value_or_a_clear_error(text):
    with contextlib.suppress(kfexact.InputError, kfexact.Undecided):
        assert kfexact.evaluate(text, "a=1/3, b=2").to_json() is not None


@settings(max_examples=500)
@given(st.integers(0, 10**6), st.integers(0, 200), st.sampled_from(["", *TOKENS]))
def test_a_damaged_formula_gives_a_value_or_a_clear_error(seed, place, token):
    formula = Generator(seed, "ab").statement(1)
    damaged = formula[: place % len(formula)] + token + formula[place % len(formula) + 1 :]
    where = {"p": '"010"', "v": '"1"', "w": '""', "n": "2", "x": "1/2"}
    with contextlib.suppress(kfexact.InputError, kfexact.Undecided):
        assert kfexact.evaluate(damaged, "a=1/3, b=2", where=where).to_json() is not None
