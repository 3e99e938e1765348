import pytest

from branches.tables.names import Directory, fold

BRANCHES = Directory(
    [("007", "Кам'янець-Подільський", 1), ("0", "Центральне", 2), ("R1-11", "Центральне", 3), ("Lviv", "Lviv", 4)]
)


@pytest.mark.parametrize(
    "name", ["КАМ’ЯНЕЦЬ – ПОДІЛЬСЬКИЙ", " камʼянець-подiльський\u200b", "Кам`янець-Подільськии\u0306"]
)
def test_a_name_matches_however_it_is_typed(name):
    assert BRANCHES.find("", name) == BRANCHES.find(name) == 1


def test_codes_come_first_and_keep_their_zeros_and_dashes():
    assert [BRANCHES.find(code) for code in ("007", "0", "r1-11", "7", "R11-1")] == [1, 2, 3, None, None]
    assert BRANCHES.find("0", "Кам'янець-Подільський") == 2
    assert fold("R1-11") != fold("R11-1")


def test_a_name_helps_an_unknown_code_only_if_the_codes_do_not_disagree():
    assert BRANCHES.find("7", "Кам'янець-Подільський") == 1
    assert BRANCHES.find("44", "LVIV") == 4
    assert BRANCHES.find("99", "Кам'янець-Подільський") is None


def test_a_name_that_two_share_matches_neither():
    assert BRANCHES.find("", "Центральне") is None
    assert BRANCHES.suggest("", "Центральне") == [2, 3]


def test_suggestions():
    assert BRANCHES.suggest("Камянець-Подільск") == BRANCHES.suggest("7") == [1]
    assert BRANCHES.suggest("", "Харків") == []
