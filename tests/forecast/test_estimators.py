"""The estimators against R's systemfit and AER, and against what must hold for any data."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from milkshed.models.forecast.censored import probit, tobit
from milkshed.models.forecast.estimators import (
    EstimationError,
    Sample,
    check_rank_condition,
    ols,
    sur,
    three_stage,
    two_stage,
)

CONSTANT = "(Intercept)"
DEPENDENT = {
    "Consumption": "consump",
    "Investment": "invest",
    "PrivateWages": "privWage",
    "demand": "consump",
    "supply": "consump",
    "affairs": "affairs",
}
INSTRUMENTS = {
    "klein": [CONSTANT, "govExp", "taxes", "govWage", "trend", "capitalLag", "corpProfLag", "gnpLag"],
    "kmenta": [CONSTANT, "income", "farmPrice", "trend"],
}
ESTIMATORS = {
    "OLS": lambda samples, z, small: [ols(sample) for sample in samples],
    "2SLS": lambda samples, z, small: [two_stage(sample, z, small) for sample in samples],
    "SUR": lambda samples, z, small: sur(samples, small),
    "3SLS": lambda samples, z, small: three_stage(samples, z, small),
    "I3SLS": lambda samples, z, small: three_stage(samples, z, small, iterate=True),
    "Tobit left=0": lambda samples, z, small: [tobit(samples[0], 0)],
    "Tobit left=0 right=4": lambda samples, z, small: [tobit(samples[0], 0, 4)],
}


def test_every_estimate_and_standard_error_matches_r(reference):
    folder = reference / "estimators"
    expected = pd.read_csv(folder / "expected.csv")
    checked = 0
    for (name, method, divisor), rows in expected.groupby(["data", "method", "variance_divisor"]):
        data = pd.read_csv(folder / f"{name.replace('theil', 'greene')}.csv").dropna().assign(**{CONSTANT: 1.0})
        samples = []
        for equation, own in rows.groupby("equation", sort=False):
            terms = [term for term in own["term"] if term in data]
            part = data[data["firm"] == equation.replace(".", " ")] if "firm" in data else data
            samples.append(
                Sample(equation, part[DEPENDENT.get(equation, "invest")].to_numpy(), part[terms].to_numpy(float), terms)
            )
        instruments = data[INSTRUMENTS[name]].to_numpy(float) if name in INSTRUMENTS else None
        for sample, fit in zip(samples, ESTIMATORS[method](samples, instruments, divisor != "T"), strict=True):
            own = rows[rows["equation"] == sample.name].set_index("term")[["estimate", "std_error"]]
            found = np.column_stack([fit.coefficients, fit.std_errors])
            assert found == pytest.approx(own.loc[sample.terms].to_numpy(), abs=1e-3), (name, method, divisor)
            checked += len(found)
            if "logLik" in own.index:
                assert [np.log(fit.rmse), fit.log_sigma_error] == pytest.approx(
                    own.loc["Log(scale)"].tolist(), abs=1e-3
                )
                assert round(fit.log_likelihood) == own.at["logLik", "estimate"]
                checked += 2
    assert checked == len(expected)


def market(rows=60):
    """Demand and supply, each overidentified: quantity = 10 - price + income, quantity = 2 + 0.5 price - cost."""
    random = np.random.default_rng(0)
    income, cost, weather, shift, shock = random.normal(size=(5, rows))
    price = (8 + income + cost + 0.3 * (shift - shock)) / 1.5
    quantity, one = 10 - price + income + 0.3 * shift, np.ones(rows)
    samples = [
        Sample("demand", quantity, np.column_stack([one, price, income]), ["1", "price", "income"]),
        Sample("supply", quantity, np.column_stack([one, price, cost]), ["1", "price", "cost"]),
    ]
    return samples, np.column_stack([one, income, cost, weather])


@pytest.mark.parametrize("method", ["OLS", "2SLS", "SUR", "3SLS", "I3SLS", "Tobit"])
@settings(max_examples=6)
@given(power=st.floats(-8, 8))
def test_rescaling_a_dependent_variable_rescales_its_estimates_and_errors(method, power):
    samples, instruments = market()

    def fits(factor):
        scaled = [replace(samples[0], y=factor * samples[0].y), samples[1]]
        if method == "Tobit":
            return [tobit(scaled[0], 4 * factor, 5.5 * factor)]
        return ESTIMATORS[method](scaled, instruments, False)

    for factor, before, after in zip((10**power, 1), fits(1), fits(10**power), strict=False):
        assert after.coefficients / factor == pytest.approx(before.coefficients, rel=1e-6)
        assert after.std_errors / factor == pytest.approx(before.std_errors, rel=1e-6)


def test_instruments_recover_the_demand_curve_that_ols_misses():
    samples, instruments = market(5000)
    assert two_stage(samples[0], instruments).coefficients[1] == pytest.approx(-1, abs=0.02)
    assert ols(samples[0]).coefficients[1] > -0.92


def test_the_probit_recovers_known_coefficients():
    random = np.random.default_rng(1)
    x = np.column_stack([np.ones(20_000), random.normal(size=20_000)])
    happened = random.uniform(size=20_000) < norm.cdf(x @ [0.3, -0.8])
    assert probit(Sample("p", -2.0 * happened, x, ["1", "x"])).coefficients == pytest.approx([0.3, -0.8], abs=0.03)
    with pytest.raises(EstimationError, match="tell exactly which quarters"):
        probit(Sample("p", 1.0 * (x[:50, 1] > 0), x[:50], ["1", "x"]))


def test_an_unidentified_equation_is_refused():
    check_rank_condition({"demand": {"q", "p", "income"}, "supply": {"q", "p", "cost"}})
    with pytest.raises(EstimationError, match="demand fails the rank condition"):
        check_rank_condition({"demand": {"q", "p", "income"}, "supply": {"q", "p"}})
    with pytest.raises(EstimationError, match="first fails"):  # it leaves out enough, but all of one equation
        check_rank_condition({"first": {"a", "b", "c"}, "second": {"b", "a"}, "third": {"c", "x", "y"}})
    samples, instruments = market()
    with pytest.raises(EstimationError, match="demand fails the rank condition"):
        two_stage(samples[0], instruments[:, :2])


def test_a_redundant_term_is_named():
    x = np.column_stack([np.ones(20), np.arange(20), 3 - np.arange(20)])
    with pytest.raises(EstimationError, match="countdown is constant or a combination"):
        ols(Sample("y", np.sin(np.arange(20)), x, ["1", "trend", "countdown"]))
