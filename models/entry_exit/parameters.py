"""The parameters of Table 1 and of the quota, and the closed forms that follow from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from milkshed.parameters import Lever, Parameter
from milkshed.parameters.settings import Settings
from milkshed.tables import Problems

Array = NDArray[np.float64]

WIDEST_SPREAD = 3  # the paper's farms have 0.7 to 1.4
DEAREST_MILK = 1e6

TABLE_1 = (
    Lever("b", "Scale of demand: kg a farm at a price of 1 a kg", above=0),
    Lever("eta", "Price elasticity of demand, as a positive number", above=0),
    Lever("h", "Scale of the cost function (18)", above=0),
    Lever("alpha", "Returns to scale in (17)", above=0, below=1),
    Lever("rho", "Persistence of productivity in (1)", above=0, at_most=1),
    Lever("nu_eps", "Mean of the productivity shock"),
    Lever("var_eps", "Variance of the productivity shock", above=0),
    Lever("nu_0", "Mean productivity of the farms in period 0"),
    Lever("var_0", "Variance of productivity in period 0", above=0),
    Lever("nu_g", "Mean productivity of entrants"),
    Lever("var_g", "Variance of entrants' productivity", above=0),
    Lever("beta", "Discount factor", at_least=0, below=1),
    Lever("c_f", "Fixed cost of a farm each period", at_least=0),
    Lever("c_e", "Sunk cost of entry", above=0),
)
HORIZON = Parameter("horizon", "The last period, T", 15, kind="integer", at_least=1, at_most=100)
# Each is a Param of the model under its name. To add one, list it here and use it in equations.py: it is at rest with
# free entry, and takes the user's value with the quota. It may have the key "period".
LEVERS = (
    Lever("quota_mass", "The mass of farms at which (27) is centred, or the cap; period 0 has 1", 1.0, above=0),
    Lever("quota_level", "The price (27) at that mass, as a multiple of c_f", 0.5, at_least=0),
    Lever("quota_slope", "The steepness of (27)", 100.0, at_least=0),
)
QUOTA = (
    Parameter(
        "quota",
        "How quota is priced: by the schedule (27), or by a market that holds the mass of farms to a cap",
        "schedule",
        kind="text",
        choices=("schedule", "cap"),
    ),
    Parameter(
        "quota_ends",
        "The first period without a quota, known from period 0",
        kind="integer",
        at_least=1,
        default_text="never",
    ),
)
PARAMETERS = (*TABLE_1, HORIZON, *QUOTA, *LEVERS)


@dataclass(frozen=True)
class Quota:
    is_cap: bool = False
    mass: float = 1.0
    level: float = 0.5
    slope: float = 100.0
    ends: int | None = None

    @property
    def levers(self) -> dict[str, float]:
        """A cap has no schedule."""
        return {"quota_mass": self.mass} | (
            {} if self.is_cap else {"quota_level": self.level, "quota_slope": self.slope}
        )


def further_levers() -> list[Lever]:
    """The levers beyond the quota's own."""
    return [one for one in LEVERS if one.name not in Quota().levers]


@dataclass(frozen=True)
class Industry:
    """Table 1 and the horizon. The methods size the quadrature and start the solver; they decide no result."""

    b: float
    eta: float
    h: float
    alpha: float
    rho: float
    nu_eps: float
    var_eps: float
    nu_0: float
    var_0: float
    nu_g: float
    var_g: float
    beta: float
    c_f: float
    c_e: float
    horizon: int = 15

    @property
    def size_elasticity(self) -> float:
        """The rise in log output, and in log variable profit, for a unit of productivity."""
        return 1 / (1 - self.alpha)

    def cohort(self, mean: float, variance: float) -> tuple[Array, Array]:
        """The mean and variance of a cohort's productivity at ages 0 to T, if none of it left."""
        decay = self.rho ** np.arange(self.horizon + 1)
        means = mean * decay + self.nu_eps * (np.cumsum(decay) - decay)
        return means, variance * decay**2 + self.var_eps * (np.cumsum(decay**2) - decay**2)

    def log_size(self, mean: Array | float, variance: Array | float) -> Array:
        """The log of the mean of exp(productivity / (1 - alpha)), for normal productivity."""
        return np.asarray(self.size_elasticity * mean + self.size_elasticity**2 * variance / 2)

    def log_prices(self) -> Array:
        """(A.26) The log price in periods 0 to T, if no farm entered or left."""
        supply_elasticity = self.alpha * self.size_elasticity
        log_supply = supply_elasticity * np.log(self.alpha / self.h) + self.log_size(
            *self.cohort(self.nu_0, self.var_0)
        )
        return (np.log(self.b) - log_supply) / (supply_elasticity + self.eta)

    def log_variable_profit(self, log_price: Array, mean: Array | float, variance: float) -> Array:
        at_zero = np.log(1 - self.alpha) + self.size_elasticity * (log_price + self.alpha * np.log(self.alpha / self.h))
        return at_zero + self.log_size(mean, variance)

    def break_even(self) -> Array:
        """The productivity in periods 0 to T - 1 at which a farm expects next period just to cover its fixed cost."""
        if self.c_f == 0:
            return np.full(self.horizon, -np.inf)
        log_profit = self.log_variable_profit(self.log_prices()[1:], self.nu_eps, self.var_eps)
        return (np.log(self.c_f) - log_profit) / (self.size_elasticity * self.rho)


def industry_from(settings: Settings, table: Mapping[str, float]) -> Industry:
    """The values of a parameters table, with the user's settings on top."""
    industry = Industry(**{p.name: settings.get(p.name, table.get(p.name)) for p in (*TABLE_1, HORIZON)})
    require_plausible(industry)
    return industry


def require_plausible(industry: Industry) -> None:
    """Refuse values that are each in range but describe no industry together."""
    problems = Problems()
    variances = (industry.cohort(0.0, variance)[1].max() for variance in (industry.var_0, industry.var_g))
    if not (spread := industry.size_elasticity * np.sqrt(max(variances))) <= WIDEST_SPREAD:
        problems.add(
            "alpha, var_0, var_g and var_eps",
            f"they give log output a standard deviation of {spread:.3g}, and the limit is {WIDEST_SPREAD}. "
            "Lower alpha or the variances, which are those of productivity and not of output.",
        )
    elif not np.abs(industry.log_prices()).max() <= np.log(DEAREST_MILK):
        problems.add(
            "b, h, nu_0 and nu_eps",
            f"they take the price of milk outside {1 / DEAREST_MILK:g} to {DEAREST_MILK:g} a kg. Check their units.",
        )
    problems.raise_if_any()


def quota_from(settings: Settings, table: Mapping[str, float]) -> Quota:
    def get(name: str) -> Any:
        return settings.get(name, table.get(name))

    if settings.get("quota") == "cap":
        return Quota(is_cap=True, mass=get("quota_mass"), ends=get("quota_ends"))
    return Quota(False, get("quota_mass"), get("quota_level"), get("quota_slope"), get("quota_ends"))
