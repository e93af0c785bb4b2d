"""The paper's model by plain value iteration on a fine, even grid. It shares no code or method with the Pyomo model."""

import numpy as np
from scipy.stats import norm

# Table 1, with the variance that Table 2 needs.
PAPER = {"b": 81470, "eta": 1.0, "h": 0.0376, "alpha": 0.86, "rho": 0.99, "nu_eps": -0.0027, "var_eps": 0.001}
PAPER |= {"nu_0": 0.0, "var_0": 0.0085, "nu_g": 0.015, "var_g": 0.0105, "beta": 0.9, "c_f": 3938, "c_e": 31500}


class Farms:
    def __init__(self, changes=(), low=-0.9, high=1.5):
        self.p = p = PAPER | dict(changes)
        self.step = max(p["var_eps"] ** 0.5 / 20, 0.001)
        self.phi = np.arange(low, high, self.step)
        self.move = self.cells(p["rho"] * self.phi[:, None] + p["nu_eps"], p["var_eps"])
        self.move /= self.move.sum(axis=1, keepdims=True)
        self.entrants = self.cells(p["nu_g"], p["var_g"])

    def cells(self, mean, variance):
        chance = norm.pdf(self.phi, mean, variance**0.5) * self.step
        return np.where(chance > 1e-30, chance, 0.0)

    def output(self, price):
        alpha = self.p["alpha"]
        return (alpha * price / self.p["h"]) ** (alpha / (1 - alpha)) * np.exp(self.phi / (1 - alpha))

    def profit(self, price):
        q = self.output(price)
        return price * q - self.p["h"] * (q / np.exp(self.phi)) ** (1 / self.p["alpha"]) - self.p["c_f"]

    def decisions(self, prices, resale):
        """Exit points (NaN where every farm on the grid stays) and entrants' values, for periods 0 to T - 1."""
        value, points, entrant_values = self.profit(prices[-1]), [], []
        for price, quota_price in zip(prices[-2::-1], resale[::-1], strict=True):
            staying = self.move @ value
            points.append(np.interp(quota_price, np.maximum.accumulate(staying), self.phi, left=np.nan))
            entrant_values.append(self.entrants @ value)
            value = self.profit(price) + self.p["beta"] * np.maximum(quota_price, staying)
        return np.array(points[::-1]), np.array(entrant_values[::-1])

    def populations(self, exit_points, entry):
        """The mass of farms in each cell, for periods 0 to T."""
        found = [self.cells(self.p["nu_0"], self.p["var_0"])]
        for point, entrants in zip(np.nan_to_num(exit_points, nan=-np.inf), entry, strict=True):
            stays = np.clip((self.phi - point) / self.step + 0.5, 0, 1)
            found.append((found[-1] * stays) @ self.move + entrants * self.entrants)
        return np.array(found)


def series(result, scenario, variable):
    return result.results.loc[result.results["variable"] == variable, scenario].to_numpy(float)


def confirm(result, changes, **grid):
    """Every condition of Definition 1, for both scenarios, from the reported numbers alone."""
    farms = Farms(changes, **grid)
    p = farms.p
    for scenario in ("baseline", "counterfactual"):
        names = ("exit_point", "entry_mass", "industry_mass", "price", "quota_price")
        x, entry, mass, cents, resale = (series(result, scenario, name) for name in names)
        prices = cents / 100

        points, entrant_values = farms.decisions(prices, resale)
        np.testing.assert_allclose(x, points, atol=5e-5, rtol=0, err_msg="exit rule")
        surplus = entrant_values / (p["c_e"] + resale) - 1
        assert entry.min() >= 0 and surplus.max() < 2e-4 and np.abs(surplus[entry > 0]).max(initial=0) < 2e-4

        populations = farms.populations(x, entry)
        np.testing.assert_allclose(mass, populations.sum(axis=1), rtol=3e-4, err_msg="law of motion")
        supply = [cells @ farms.output(price) for cells, price in zip(populations, prices, strict=True)]
        np.testing.assert_allclose(supply, p["b"] * prices ** -p["eta"], rtol=2e-4, err_msg="market clearing")

        limited = (np.arange(1, len(mass)) < p.get("quota_ends", np.inf)) & (scenario == "counterfactual")
        excess, charged = mass[1:][limited] - p.get("quota_mass", 1), resale[limited]
        assert not resale[~limited].any()
        if p.get("quota") == "cap":
            assert (excess < 1e-5).all() and (charged >= 0).all() and (np.abs(excess[charged > 0]) < 1e-8).all()
        else:
            schedule = p.get("quota_level", 0.5) * p["c_f"] * np.exp(p.get("quota_slope", 100) * excess)
            np.testing.assert_allclose(charged, schedule, rtol=1e-6, atol=1e-4, err_msg="(27)")
