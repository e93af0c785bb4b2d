import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkshed.models.forecast.combination import CANDIDATES, choose_weights, spread, within_experience
from milkshed.models.forecast.series import FORECAST, HORIZON

SHAPE = (HORIZON, len(FORECAST))
ALL = np.ones((len(CANDIDATES), len(FORECAST)), dtype=bool)


def weights(sizes, origins=12, available=ALL):
    """For candidates whose errors always have these sizes. The last is the naive forecast."""
    errors = np.ones((origins, len(sizes), *SHAPE)) * np.array(sizes)[:, None, None]
    return choose_weights(errors, available)[:, 0]


def test_the_best_three_are_weighted_inversely_to_their_squared_errors():
    assert weights([1, 2, 2, 3, 4]) == pytest.approx([4 / 6, 1 / 6, 1 / 6, 0, 0])


def test_a_method_that_lost_to_the_naive_forecast_is_no_member():
    assert weights([9, 9, 1, 3, 2]) == pytest.approx([0, 0, 0.8, 0, 0.2])


def test_a_short_record_is_not_trusted():
    assert weights([0.1, 0.1, 5, 5, 5], origins=7) == pytest.approx([0, 0, 1 / 3, 1 / 3, 1 / 3])


@given(st.lists(st.floats(0, 10), min_size=5, max_size=5), st.floats(0.01, 100))
def test_weights_add_up_to_one_over_at_most_three_members(sizes, unit):
    found = weights(unit * np.array(sizes))
    assert found.sum() == pytest.approx(1) and found.min() >= 0 and np.count_nonzero(found) <= 3


def test_a_runaway_or_missing_forecast_is_no_member():
    forecasts = np.ones((len(CANDIDATES), *SHAPE)) * np.array([np.nan, 1, 1.05, 0.95, 1])[:, None, None]
    forecasts[1, -1] = 1.2
    available = within_experience(forecasts, np.full((20, *SHAPE), 0.1))
    assert weights([1, 1, 2, 2, 2], available=available) == pytest.approx([0, 0, 1 / 3, 1 / 3, 1 / 3])


def test_intervals_cover_normal_errors_as_often_as_they_claim():
    random, held = np.random.default_rng(0), []
    for _ in range(100):
        past, naive, future = 0.1 * np.sqrt(np.arange(1, HORIZON + 1))[:, None] * random.normal(size=(3, 30, *SHAPE))
        lower, upper = spread(past, naive).bounds(np.ones(SHAPE), 0.9)
        held.append(((lower < np.exp(future)) & (np.exp(future) < upper))[:, 0, :10])
    assert np.mean(held) == pytest.approx(0.9, abs=0.015)
