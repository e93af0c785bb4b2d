"""The sets, variables and parameters that the equations are written in."""

from pyomo.environ import Any, ConcreteModel, Param, RangeSet, Reals, Var, exp, tanh

from milkshed.algebra import Model, Term, lever
from milkshed.models.forecast.series import BEHAVIOURAL, CALENDAR, HORIZON, LONGEST_LAG, REMOVALS, SERIES

MOST_COEFFICIENTS = 40  # in one equation


def declare() -> Model:
    m = ConcreteModel(name="Quarterly dairy forecast")
    m.quarters = RangeSet(1 - LONGEST_LAG, HORIZON, doc="Quarters, counted from the origin, which is 0")
    m.ahead = RangeSet(1, HORIZON, doc="The quarters that are forecast. Earlier values are fixed at the data")

    for name, series in SERIES.items():
        doc = f"{series.meaning}, {series.unit}" + (", in dollars of the origin" if series.money else "")
        if series.group:
            m.add_component(name, lever(m.quarters, value=1.0, doc=doc))
        elif series.block:
            floor = 1e-9 if name in BEHAVIOURAL else None  # these stand in logarithms
            m.add_component(name, Var(m.quarters, initialize=1.0, bounds=(floor, None), doc=doc))
    for name, doc in CALENDAR.items():
        m.add_component(name, lever(m.quarters, value=1.0, doc=doc))

    m.BTRPDI = Var(m.quarters, initialize=0.0, doc="Domestic less world butter price, $/lb")
    m.NDMPDI = Var(m.quarters, initialize=0.0, doc="Domestic less world nonfat dry milk price, $/lb")
    m.PRSPBTR = Var(m.quarters, initialize=0.0, doc="Butter price less its support price, $/lb")
    m.PRSPCH = Var(m.quarters, initialize=0.0, doc="Cheese price less its support price, $/lb")
    m.GAPFAT = Var(m.quarters, initialize=0.0, doc="What the fat balance leaves over, which must be zero")
    m.GAPSS = Var(m.quarters, initialize=0.0, doc="What the skim balance leaves over, which must be zero")
    for variable in m.component_data_objects(Var):
        variable.fixed = variable.index() <= 0

    m.beta = Param(Any, mutable=True, within=Reals, default=0.0, doc="Estimated coefficients, by equation and position")
    m.error = lever(
        BEHAVIOURAL,
        m.ahead,
        value=0.0,
        doc="An equation's error: zero in a method's own forecast, and an add-factor in the combined forecast",
    )
    m.lowest = lever(REMOVALS, value=0.0, doc="The Tobit's lower limit: the sample's least value")
    m.highest = lever(REMOVALS, value=0.0, doc="The Tobit's upper limit: its greatest value")
    m.sigma = lever(REMOVALS, value=1.0, doc="Standard deviation of the Tobit's error")
    return m


class _Coefficients:
    """Makes each coefficient when it is first used, so that a model carries no idle ones."""

    def __init__(self, m: Model, equation: str) -> None:
        self._beta, self._equation = m.beta, equation

    def __len__(self) -> int:
        return MOST_COEFFICIENTS

    def __getitem__(self, at: int | slice) -> Term:
        place = range(MOST_COEFFICIENTS)[at]
        return self._beta[self._equation, place] if isinstance(place, int) else [self[one] for one in place]


def betas(m: Model, equation: str) -> Term:
    """The coefficients of one equation, b[0], b[1] and so on. Those that it uses are estimated."""
    return _Coefficients(m, equation)


def normal_cdf(z: Term) -> Term:
    """Within 0.0002 of the normal distribution function, which Pyomo lacks."""
    return (1 + tanh(0.7978845608 * (z + 0.044715 * z**3))) / 2


def normal_pdf(z: Term) -> Term:
    return 0.3989422804 * exp(-(z**2) / 2)


def censored_mean(m: Model, name: str, index: Term) -> Term:
    """The mean of a normal variable centred on `index`, once it is cut off at the Tobit's two limits."""
    low, high = (m.lowest[name] - index) / m.sigma[name], (m.highest[name] - index) / m.sigma[name]
    return (
        m.lowest[name] * normal_cdf(low)
        + m.highest[name] * (1 - normal_cdf(high))
        + index * (normal_cdf(high) - normal_cdf(low))
        + m.sigma[name] * (normal_pdf(low) - normal_pdf(high))
    )
