"""Expected values are SageMath's documented examples and OEIS A007305, A047679 and A002559."""

import pytest

import kfexact
from kfexact import words


def test_christoffel_words():
    assert words.christoffel(4, 7) == "00100100101"
    assert words.christoffel(9, 4) == "0110110110111"
    with pytest.raises(ValueError, match="coprime"):
        words.christoffel(4, 8)


def test_standard_pair_and_palindromic_closure():
    assert words.locate(words.christoffel(5, 9))[:2] == ("001", "00100100101")
    assert words.iterated_closure("01101") == "01010010101001010"


def test_slopes_are_the_stern_brocot_tree():
    slopes = "1/1 1/2 2/1 1/3 2/3 3/2 3/1 1/4 2/5 3/5 3/4 4/3 5/3 5/2 4/1"
    assert " ".join(node.slope for node in kfexact.tree(3)) == slopes


def test_each_word_follows_the_line_of_its_slope():
    for node in words.depth_first(7):
        ones, size = node.word.count("1"), len(node.word)
        assert node.word == "".join(
            str((k + 1) * ones // size - k * ones // size) for k in range(size)
        )
        assert words.locate(node.word) == node


def test_markov_numbers():
    listed = ["0", "1", *(node.word for node in kfexact.tree(5))]
    found = sorted(
        kfexact.evaluate(f'tr(M("{w}")) / 3', family="markov").to_fraction() for w in listed
    )
    assert found[:14] == [1, 2, 5, 13, 29, 34, 89, 169, 194, 233, 433, 610, 985, 1325]
    assert kfexact.evaluate('tr(M("00100100101")) / 3', family="markov") == 294685


def test_palindromes_are_all_found():
    assert list(words.palindromes(7)) == [w for w in words.all_words(7) if w == w[::-1]]
