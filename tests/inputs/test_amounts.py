import pytest

from pavemr_gis.inputs.amounts import read_budgets, read_share
from pavemr_gis.model import InputError


@pytest.mark.parametrize(
    ("typed", "amounts"),
    [
        ("2.5M", [2.5e6]),
        ("2.5 million", [2.5e6]),
        ("$2,500,000", [2.5e6]),
        ("2,500,000", [2.5e6]),
        ("2,500,000.50", [2500000.5]),
        ("$1,250,500", [1250500]),
        ("2.500.000 €", [2.5e6]),
        ("2 500 000", [2.5e6]),
        ("CHF 2'500'000", [2.5e6]),
        ("25,00,000", [2.5e6]),
        ("8.2m", [8200000]),
        ("850k", [850e3]),
        ("1.2bn", [1.2e9]),
        ("1e6", [1e6]),
        ("0", [0]),
        ("8M,9M,10M", [8e6, 9e6, 10e6]),
        ("8M,0,900000", [8e6, 0, 9e5]),
        ("0,8M", None),
        ("2518,2946,3450", [2518, 2946, 3450]),
        ("$2,500,000,$3,000,000", [2.5e6, 3e6]),
        ("2,500,000, 3,000,000", [2.5e6, 3e6]),
        ("2,5M; 3M", [2.5e6, 3e6]),
        (2.125, [2.125]),
        (["1M", 2e6], [1e6, 2e6]),
        ("2,5M", None),
        ("2,500k", None),
        ("8,9,10M", None),
        ("8,9M,10M", None),
        ("2500000,50", None),
        ("2,500", None),
        ("2.500", None),
        ("500,600,700", None),
        ("2,500,000,3,000,000", None),
        ("8M,,9M", None),
        ("8M 9M", None),
        ("-5M", None),
        ("$-2,500,000", None),
        ("5 apples", None),
        ("nan", None),
        ("1e999", None),
        (float("inf"), None),
        (True, None),
    ],
)
def test_a_budget_is_read_as_typed_or_refused(typed, amounts):
    if amounts is None:
        with pytest.raises(InputError):
            read_budgets(typed)
    else:
        assert read_budgets(typed) == amounts


def test_the_number_of_years_settles_a_thousands_comma():
    assert read_budgets("750,500", years=3) == [750500]
    with pytest.raises(InputError, match="750500 for one, or 750;500 for 2"):
        read_budgets("750,500", years=2)


def test_a_share_may_be_typed_in_per_cent():
    assert read_share("30%") == read_share("0.3") == read_share("0,3") == 0.3
    with pytest.raises(InputError, match=r"write 0\.3 or 30%"):
        read_share(30)
