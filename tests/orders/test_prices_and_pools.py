"""The formulas against AMS's announcements, and static changes of rules against independent computations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkshed.data.fmmo.order_checks import announced_prices
from milkshed.data.fmmo.order_layout import FINAL_PRICES
from milkshed.data.fmmo.order_replication import farm_bureau
from milkshed.data.fmmo.uniform_prices import beside_ams
from milkshed.models.pricing.parameters import with_figures
from milkshed.models.pricing.static import RuleChange

BEFORE_2025, AMENDED = pd.Period("2025-05"), pd.Period("2025-12")


@pytest.fixture(scope="module")
def recent(period):
    return period("2024-01", "2026-08")


def change_over(recent, first, last, after=None):
    months, book = pd.period_range(first, last, freq="M"), recent.tables.rules
    rules = book.as_of(after, months) if after else book.in_force(months)
    return RuleChange(recent.tables.pools(months), book.as_of(BEFORE_2025, months), rules)


def test_every_announced_price(period, recent):
    compared = 0
    for one in (period("2017-01", "2017-12"), recent):
        for table, computed in announced_prices(one.pools.prices(one.in_force)).items():
            announced = one.tables[table].set_index("month").loc[one.pools.months.astype(str), list(computed)]
            assert (announced - pd.DataFrame(computed, announced.index)).abs().max(axis=None) < 1e-9
            compared += announced.count().sum()
        assert one.tables.source.warnings == []
    assert compared == 44 * 6 + 32 * 9 + 12 * 2


def test_classes_iii_and_iv_in_the_years_between(recent):
    announced, months = recent.tables[FINAL_PRICES], recent.tables.months_in(FINAL_PRICES)
    computed = recent.tables.survey(FINAL_PRICES, months).components(recent.tables.rules.in_force(months))
    assert len(months) == 116
    np.testing.assert_allclose([computed.class_iii, computed.class_iv], announced[["class3", "class4"]].T, atol=1e-9)


def test_uniform_prices_are_near_those_of_ams(recent):
    gaps = beside_ams(recent).xs("Gap", axis=1, level=1)
    assert gaps.count().sum() == 33
    assert gaps.abs().mean(axis=None) == pytest.approx(0.19, abs=0.005)


def test_the_farm_bureaus_figures(recent):
    assert [len(comparison.drifted()) for comparison in farm_bureau()] == [0, 0, 0]
    change = change_over(recent, "2025-06", "2025-08")
    at_standard_fat = change.effects(change.uniform_price)["make allowances"] * change.pooled_cwt / 1e6
    expected = {"US": -335.9, "Upper-Midwest": -64.2, "Northeast": -61.3, "California": -55.2}
    assert at_standard_fat[list(expected)].to_dict() == pytest.approx(expected, abs=0.05)
    assert change.effects(change.pool_value).loc["US", "make allowances"] == pytest.approx(-365.9, abs=0.05)


@pytest.mark.parametrize(
    ("first", "last", "total"),
    [("2025-06", "2026-05", -604), ("2025-07", "2026-06", -505), ("2025-09", "2026-08", -378)],
)
def test_the_amendments_since_they_took_effect(recent, first, last, total):
    change = change_over(recent, first, last)
    effects = change.effects(change.pool_value)
    assert effects.loc["US"].sum() == pytest.approx(total, abs=0.5)
    assert "barrels" not in effects
    if first == "2025-06":
        a_cwt = (1e6 * effects.sum(axis=1) / change.pooled_cwt)[["US", "Appalachian", "Upper-Midwest"]]
        assert list(a_cwt) == pytest.approx([-0.43, 1.07, -0.84], abs=0.005)


def test_the_amendments_on_2024_by_rule(recent):
    change = change_over(recent, "2024-01", "2024-12", AMENDED)
    expected = {"make allowances": -1434, "differentials": 584, "mover": 233, "barrels": -320, "composition": 141}
    assert change.effects(change.pool_value).loc["US"].to_dict() == pytest.approx(expected, abs=0.5)


@given(st.floats(0, 10), st.integers(0, 10))
def test_a_differential_is_paid_on_each_class_i_hundredweight_of_its_order_alone(recent, rise, position):
    pools, before = recent.pools, recent.in_force
    name = f"differential.{pools.orders[position]}"
    gain = pools.values(pools.prices(before | {name: before[name] + rise})) - pools.values(pools.prices(before))
    expected = np.zeros(pools.milk.shape)
    expected[:, position, 0] = rise * pools.milk[:, position, 0] / 100
    np.testing.assert_allclose(gain.sum(axis=3), expected, atol=1e-4)


@given(st.floats(0, 0.3), st.floats(0.001, 0.1), st.sampled_from(["cheese", "nfdm", "whey"]))
def test_a_higher_make_allowance_lowers_the_pools(recent, allowance, rise, product):
    low, high = (with_figures(recent.in_force, {f"make_allowance.{product}": x}) for x in (allowance, allowance + rise))
    assert recent.pools.values(recent.pools.prices(high)).sum() < recent.pools.values(recent.pools.prices(low)).sum()
