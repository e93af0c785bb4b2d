"""The equations exist once: an edit reaches both the estimates and the forecast."""

import numpy as np
import pandas as pd
import pytest
from pyomo.environ import log

from milkshed import InputError, SolveError, solve
from milkshed.models.forecast.estimation import Estimation
from milkshed.models.forecast.history import History
from milkshed.models.forecast.model import build_model
from milkshed.models.forecast.series import FORECAST
from milkshed.models.forecast.simulation import Simulation
from milkshed.models.forecast.specification import read_specification
from milkshed.models.forecast.symbols import betas


def edited(name, rule):
    m = build_model()
    for t in m.ahead:
        m.component(name)[t].set_value(rule(m, t))
    return m


def forecast(m, data, estimator=Estimation.ols):
    simulation = Simulation(m)
    history = History(data, data.index[-1], simulation.specification.identities, 42)
    simulation.load(history, Estimation(history).estimate(estimator, simulation.specification.regressions))
    return pd.DataFrame(simulation.forecast(lambda m, *_, **__: solve(m, "newton"), "", {}), columns=FORECAST)


def test_the_model_has_the_reports_fifteen_equations_and_five_identities():
    m = build_model()
    numbers = [regression.number for regression in read_specification(m).regressions]
    assert numbers == [f"{block}.{n}" for block, count in {1: 7, 2: 3, 3: 3, 4: 2}.items() for n in range(1, count + 1)]
    identities = {part.doc[:5] for part in m.component_objects() if (part.doc or "").startswith("(5.")}
    assert identities == {f"(5.{n})" for n in range(1, 6)}


def test_an_edited_equation_is_both_estimated_and_solved(builtin):
    def random_walk_with_drift(m, t):
        return log(m.COW[t]) == betas(m, "COW")[0] + log(m.COW[t - 1]) + m.error["COW", t]

    cows = builtin["COW"].to_numpy()
    expected = cows[-1] * (cows[-1] / cows[-43]) ** (np.arange(1, 9) / 42)
    assert forecast(edited("cow_inventory", random_walk_with_drift), builtin)["COW"].to_numpy() == pytest.approx(
        expected
    )


def test_an_edit_that_breaks_the_balance_is_caught(builtin):
    m = edited("fat_supply", lambda m, t: m.TSFAT[t] == m.MKT[t] + m.STBFAT[t])
    with pytest.raises(SolveError, match="GAPFAT is not zero"):
        forecast(m, builtin)


def test_an_edit_that_fails_the_rank_condition_is_caught(builtin):
    def mirror(own, other):
        return lambda m, t: (
            log(m.component(own)[t])
            == (betas(m, own)[0] + betas(m, own)[1] * log(m.component(other)[t]) + m.error[own, t])
        )

    m = edited("fat_imports", mirror("IMPFAT", "EXPFAT"))
    for t in m.ahead:
        m.fat_exports[t].set_value(mirror("EXPFAT", "IMPFAT")(m, t))
    with pytest.raises(InputError, match=r"\(2.2\) IMPFAT fails the rank condition"):
        forecast(m, builtin, Estimation.three_stage)


@pytest.mark.parametrize(
    ("right", "message"),
    [
        (lambda m, b, t: b[0] + m.COW[t - 1] ** b[1] + m.error["COW", t], "not linear in its own coefficients"),
        (lambda m, b, t: b[0] + b[1] * log(m.COW[t - 1]), "lacks its error"),
        (lambda m, b, t: log(m.COW[t - 1]), "has no coefficients"),
    ],
)
def test_an_equation_that_cannot_be_estimated_is_explained(right, message):
    with pytest.raises(InputError, match=message):
        read_specification(edited("cow_inventory", lambda m, t: log(m.COW[t]) == right(m, betas(m, "COW"), t)))
