"""No figure after the origin can change a forecast, its intervals or its members."""

import numpy as np
import pandas as pd
import pytest

from milkshed.models.forecast.history import History
from milkshed.models.forecast.model import build_model
from milkshed.models.forecast.specification import read_specification
from milkshed.runners.quarterly_forecast import run

ORIGIN = "2025Q2"  # in the middle of the break in cheese sales, whose later quarters would be tempting to use


def everything_forecast(data):
    result = run(data, {"origin": ORIGIN, "memory": 9}, scenario="dear_feed", solver="newton")
    return result.files["forecasts"], result.tables["members"], result.files["coefficients"], result.results


def test_later_figures_change_nothing_and_earlier_ones_do(table, saved):
    expected = everything_forecast(saved(table.loc[:ORIGIN]))
    forecasts, members, *_ = expected
    assert forecasts.query("method == 'combined'")[["lower", "upper"]].notna().all(axis=None)
    assert members.stack().round(6).nunique() > 10  # the record has really chosen them

    later, random = table.index > ORIGIN, np.random.default_rng(0)
    for low, high in [(0.9, 1.1), (0, 1000)]:  # believable figures, which are scored, and impossible ones
        changed = table.copy()
        series = table.columns.drop("NWEEKS")
        changed.loc[later, series] *= random.uniform(low, high, (later.sum(), len(series)))
        changed.loc[later, ["NWEEKS", "BTRPP", "GOVNRF"]] = [12, 5000, 0.3]
        for found, wanted in zip(everything_forecast(saved(changed)), expected, strict=True):
            pd.testing.assert_frame_equal(found, wanted, check_exact=True)

    table.loc[ORIGIN, "AMP"] *= 1.1
    moved, other_members, *_ = everything_forecast(saved(table))
    row = forecasts.query("method == 'combined' and variable == 'AMP'").index[0]
    assert moved.at[row, "value"] > 1.05 * forecasts.at[row, "value"]
    assert not other_members.equals(members)


@pytest.mark.parametrize("origin", ["2009Q1", "2013Q3", "2013Q4", "2016Q1", "2025Q1", "2025Q3"])
def test_gaps_and_breaks_are_mended_from_earlier_figures_only(builtin, origin):
    identities = read_specification(build_model()).identities
    whole, cut = (History(data, pd.Period(origin), identities, 42) for data in (builtin, builtin.loc[:origin]))
    assert whole.absent == cut.absent
    np.testing.assert_array_equal(whole.observed, cut.observed)
    for name, values in cut.columns.items():
        np.testing.assert_array_equal(whole.columns[name], values)
