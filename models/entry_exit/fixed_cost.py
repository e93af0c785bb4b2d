"""Equation (26): the model's own (10) and (11) at a constant price, solved for the fixed cost."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.models.entry_exit.equations import build_model, marginal_gain
from milkshed.models.entry_exit.parameters import Industry, Quota
from milkshed.models.entry_exit.quadrature import design


def fixed_cost_problem(industry: Industry, price: float, threshold: float) -> Model:
    """The model without markets or quota, in which the exit point of period 0 is known and c_f is not."""
    mean = industry.rho * threshold + industry.nu_eps
    industry = replace(industry, c_f=float(np.exp(industry.log_variable_profit(np.log(price), mean, industry.var_eps))))
    thresholds = np.full(industry.horizon, threshold)
    m = build_model(industry, Quota(), replace(design(industry, 0, thresholds[np.newaxis]), start=thresholds))
    for equation in (m.exit_rule[0], m.free_entry, m.farm_count, m.law_of_motion, m.market_clearing, m.quota_pricing):
        equation.deactivate()
    m.log_price.fix(float(np.log(price)))
    m.quota_price.fix(0.0)
    m.exit_point[0].fix(threshold)
    m.c_f.unfix()
    m.indifference = pyo.Constraint(expr=marginal_gain(m, 0) == 0, doc="(26) A farm at the threshold is worth nothing")
    return m
