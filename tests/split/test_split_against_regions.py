"""Splits against an official table of provinces, and against a disaster whose losses are known by area."""

import pytest
from split_scores import split_again, structure_errors, tohoku

import knockon as ko


@pytest.mark.parametrize("by", ["output", "value_added", "gdp"])
def test_indonesia_is_recovered_from_its_national_table(by):
    errors = structure_errors(split_again(by))
    assert errors["own shares"] < 7 and errors["multipliers"] < 7


def test_too_much_cross_hauling_does_not_pass():
    errors = structure_errors(split_again(cross_hauling=0.5))
    assert errors["own shares"] > 7 and errors["multipliers"] > 7


@pytest.mark.slow
def test_tohoku_reaches_the_rest_of_japan():
    other = tohoku(ko.AcclimateDemand(preset="recommended")).loc["other"]
    errors = other.sub(other["observed"], axis=0).abs().mean()
    assert (other["model"] < 0).all() and other["model"].mean() < -1
    assert errors["model"] < errors["direct"]
