"""One declaration of a lever or a result, and the books, on a model of two towns."""

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkshed import InputError
from milkshed.parameters import Lever
from milkshed.parameters import levers as lv
from milkshed.parameters.settings import Settings
from milkshed.results import Outcome, diff
from milkshed.results.books import Account, books_warning, imbalances
from milkshed.results.declared import declared_outcomes

TAX = Lever(
    "tax", "a tax; on sales", 0.0, unit=lv.RATE, keys=("town", "good"), aliases={"I": "milk"}, at_least=0, below=1
)
TOLL = Lever("toll", "a toll", 0.0, unit=lv.DOLLARS_A_CWT, keys=("town", "town"), over="roads", at_least=-9, at_most=9)
CAP = Lever("cap", "a cap", keys=("town",), unit=lv.FACTOR, above=0, below=5)
REFORM = Lever("reform", "the reform", 1.0, baseline=0.0, at_least=0, at_most=1, symbol="share")
LEVERS = (TAX, TOLL, CAP, REFORM)


def towns(values=None, levers=LEVERS):
    m = pyo.ConcreteModel()
    m.towns, m.goods = pyo.Set(initialize=["A", "B"]), pyo.Set(initialize=["milk", "hay"])
    m.roads = pyo.Set(initialize=[("A", "B")], doc="Roads")
    lv.declare_levers(m, levers)
    if values is not None:
        lv.set_levers(m, levers, Settings(levers).overridden(values, "test"))
    return m


def test_a_lever_starts_at_rest_and_then_takes_its_default_or_setting():
    assert [lv.moved(towns(), one) for one in LEVERS] == [{}] * 4
    m = towns({"tax.*.I": 0.1, "toll": 2, "cap.B": 0.9})
    assert m.tax.mutable and m.tax.doc == "A tax; on sales (rate)"
    assert [lv.moved(m, one) for one in LEVERS] == [
        {("A", "milk"): 0.1, ("B", "milk"): 0.1},
        {("A", "B"): 2},
        {"B": 0.9},
        {None: 1},
    ]


def test_resting_is_undone_even_after_an_error():
    m = towns({"tax.A": 0.1, "cap.B": 0.9})
    before = [lv.moved(m, one) for one in LEVERS]
    with pytest.raises(KeyError), lv.resting(m, LEVERS):
        assert not any(lv.moved(m, one) for one in LEVERS)
        raise KeyError
    assert [lv.moved(m, one) for one in LEVERS] == before


@pytest.mark.parametrize(
    ("values", "phrase"),
    [
        ({"tax": 0.1}, "a tax: 0.1 rate everywhere"),
        ({"tax.A": 0.1}, "a tax: 0.1 rate for A"),
        ({"tax.*.hay": 0.1}, "a tax: 0.1 rate for hay"),
        ({"tax.A.hay": 0.1, "tax.B": 0.2}, "a tax: 0.1 rate for A.hay, 0.2 rate for B"),
        ({"reform": 0.5}, "the reform: 0.5"),
    ],
)
def test_the_sentence_names_what_moved_in_few_words(values, phrase):
    assert lv.describe_levers(towns({"reform": 0} | values), LEVERS) == [phrase]


@given(st.just(0.0) | st.floats(0.001, 0.999), st.sampled_from([0, 1]))
def test_a_trial_shock_moves_every_element_differently_and_within_range(tax, reform):
    m = towns({"tax": tax, "reform": reform})
    lv.trial_shock(m, LEVERS)
    taxes = set(m.tax.extract_values().values())
    assert all(map(TAX.admits, taxes)) and REFORM.admits(m.share.value) and m.share.value != reform
    assert len(taxes - {tax}) == 4
    assert lv.moved(m, CAP) == {}


@pytest.mark.parametrize(
    ("lever", "typed", "remedy"),
    [
        (TAX, "25", "not 25. For 25%, write 0.25"),
        (TAX, "250", "not 250"),
        (TAX, "much", "not 'much'"),
        (TOLL, "50¢", "For 50 cents, write 0.5"),
        (TOLL, "$2", "For $2, write 2"),
        (TOLL, "10%", "not a percentage"),
        (CAP, "-8%", "'-8%'. For a change of -8%, write 0.92"),
        (CAP, "-0.08", "-0.08. For a change of -8%, write 0.92"),
        (CAP, "95", "For 95% of today's, write 0.95. For a change of +95%, write 1.95"),
        (REFORM, "50", "For 50%, write 0.5"),
        (TAX.refused("it is chosen"), "25", "cannot apply, since it is chosen"),
    ],
)
def test_a_refused_value_gets_its_likely_spelling(lever, typed, remedy):
    with pytest.raises(ValueError) as error:
        lever.convert(typed)
    assert str(error.value).endswith(remedy)


def test_a_setting_that_picks_no_element_is_refused_unless_it_is_the_default():
    with pytest.raises(InputError, match="toll applies only to roads.*one of: A.B"):
        towns({"toll.B.A": 1})
    assert lv.moved(towns({"toll.B.A": 0}), TOLL) == {}


@pytest.mark.parametrize(
    ("lever", "message"),
    [
        (Lever("roads", "", 0.0), "a name that the model already uses"),
        (Lever("fee", "a fee", 0.0, keys=("towns",)), "in the singular"),
        (Lever("fee", "a fee", 0.0, over="rivers"), "no such set"),
    ],
)
def test_a_faulty_declaration(lever, message):
    with pytest.raises(InputError, match=message):
        towns(levers=[lever])


def test_a_name_that_the_model_takes_later():
    m = towns()
    m.del_component("tax")
    m.tax = pyo.Var()
    with pytest.raises(InputError, match="a name that the model already uses"):
        lv.put_at_rest(m, LEVERS)


def test_a_unit_in_brackets_makes_a_result():
    m = towns({"tax.A": 0.25})
    m.sold = pyo.Var(m.towns, initialize=8, doc="Sales [million pounds]")
    m.revenue = pyo.Expression(m.towns, rule=lambda m, i: m.tax[i, "hay"] * m.sold[i], doc="Revenue [$] ")
    m.surplus = pyo.Expression(expr=-m.revenue["A"], doc="Surplus [change in $]")
    m.ratio, m.bare = pyo.Var(initialize=1, doc="The paper's x[i]"), pyo.Var(initialize=1)
    found = {one.name: (one.unit, one.values, one.has_level) for one in declared_outcomes(m)}
    assert found == {
        "sold": ("million pounds", {"A": 8, "B": 8}, True),
        "revenue": ("$", {"A": 2, "B": 0}, True),
        "surplus": ("$", -2, False),
    }


def test_a_result_cannot_take_anothers_name():
    with pytest.raises(InputError, match="Two results are named sold"):
        diff([], [Outcome("sold", "lb", 1.0), Outcome("sold", "$", 2.0)])


def test_imbalances_come_by_kind_with_the_largest_first():
    accounts = [
        Account("farms", "A", 10, 12),
        Account("farms", "B", 15, 10),
        Account("farms", "C", 10, 10.05),
        Account("the budget", None, 0, 1234.56),
        Account("plants", "A", 3, 3),
    ]
    assert imbalances(accounts, "dollars", 0.1) == [
        "The account of the budget does not balance: receipts fall short of outlays and rents by 1,234.6 dollars.",
        "The account of farms does not balance: receipts differ from outlays and rents by 7 dollars (B 5, A -2).",
    ]


def test_an_undefined_account_does_not_balance():
    assert len(imbalances([Account("farms", "A", float("nan"), 1)], "dollars", 0.1)) == 1


def test_balanced_books_give_no_warning():
    assert books_warning(imbalances([Account("farms", "A", 1, 1)], "dollars", 0)) == []
    assert [line[:30] for line in books_warning(["A gap."])] == ["WARNING: A gap.", "WARNING: Welfare is incomplete"]
