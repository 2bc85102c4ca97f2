"""Dates, names and ids are known for what they were, after Excel or R has rewritten them."""

from datetime import date
from pathlib import Path

import pytest

from ausesg import InputError
from ausesg.generators.scenario_files.csv_cells import Dates, Names, is_same_id


def test_two_digit_years_serve_until_they_repeat():
    century = [f"{year}-12-31" for year in range(2025, 2125)]
    assert Dates(Path("a"), century).find(["31/12/24"]) == [date(2124, 12, 31)]
    with pytest.raises(InputError, match="could be 2025-12-31 or 2125-12-31"):
        Dates(Path("a"), [*century, "2125-12-31"]).find(["31/12/25"])


def test_the_other_dates_settle_the_order_of_one_that_fits_two():
    days = ["2028-01-31", "2028-02-29", "2029-02-28"]
    for first, expected in {"31/01/28": date(2029, 2, 28), "28/01/31": date(2028, 2, 29)}.items():
        dates = Dates(Path("a"), days)
        dates.find([first])
        assert dates.find(["28/02/29"]) == [expected]
    with pytest.raises(InputError, match="could be"):
        Dates(Path("a"), days).find(["28/02/29"])


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("X60.40.mix", "60/40 mix"),
        ("X2050", "2050"),
        ("in.", "in"),
        ("X..1.1", "=1+1"),
        ("'=1+1", "=1+1"),
        ("cafÃ©", "café"),
        ("a b", "a b"),
        ("a.b", None),  # R makes that of two names
        ("cash.1", None),
    ],
)
def test_a_name_is_known_as_r_or_excel_rewrites_it(text, name):
    names = Names(["60/40 mix", "2050", "in", "=1+1", "café", "a b", "a-b", "cash"])
    assert names.find(text) == name


@pytest.mark.parametrize(
    ("calibration_id", "text", "same"),
    [
        ("1234567890123456", "1.23457E+15", True),
        ("1234567890123456", "1,23457E+15", True),
        ("0034567890123456", "34567890123456", True),
        ("1234567890123456", "1234567890123450", True),
        ("1234567890123e45", "1.23E+57", True),
        ("12345678901e3456", "Inf", True),
        ("1234567890123456", "1.23467E+15", False),
        ("1234567890123456", "1234567890124456", False),
        ("1234567890123456", "1E+15", False),
        ("4caf860748a3a35d", "4", False),
    ],
)
def test_an_id_that_became_a_number_is_known(calibration_id, text, same):
    assert is_same_id(text, calibration_id) == same
