"""A one-market experiment with a closed form: price = (a + d * tax) / (b + d), quantity = a - b * price."""

import pyomo.environ as pyo
from pyomo.mpec import complements

from milkshed.experiment import Flag, experiment
from milkshed.parameters import Parameter
from milkshed.results import Outcome, Result, diff

PARAMETERS = (
    Parameter("tax", "tax on sellers", 1.0),
    Parameter("slope", "slope of each curve", {"Demand": 1.0, "Home Supply": 1.0}, keys=("curve",), at_least=0),
    Parameter("label", "a name for the run", "toy", kind="text"),
)


def build_model(slopes):
    m = pyo.ConcreteModel(name="A taxed market")
    m.curves = pyo.Set(initialize=list(slopes), doc="Curves")
    m.slope = pyo.Param(m.curves, initialize=slopes, doc="Slope")
    m.tax = pyo.Param(initialize=0.0, mutable=True, within=pyo.Reals)
    m.price, m.sold = pyo.Var(initialize=5, doc="Buyers' price"), pyo.Var(initialize=5)

    @m.Constraint(doc="(1) Demand")
    def demand(m):
        return m.sold == 10 - m.slope["Demand"] * m.price

    @m.Complementarity(doc="(2) Supply")
    def supply(m):
        return complements(m.sold >= 0, m.sold >= m.slope["Home Supply"] * (m.price - m.tax))

    return m


@experiment(None, parameters=PARAMETERS, flags=[Flag("shout", "use capitals")], starts_at_benchmark=True)
def run(job, shout):
    """A tax."""
    m = build_model(job.settings.indexed("slope", ["Demand", "Home Supply"]))
    sides = []
    for label, tax in (("baseline", 0), ("counterfactual", job.settings.get("tax"))):
        m.tax = tax
        job.solve(m, label)
        sides.append([Outcome("price", "dollars", m.price.value), Outcome("sold", "tons", m.sold.value)])
    return Result([f"{'PRICE' if shout else 'Price'} {m.price.value:g}"], diff(*sides))
