"""The sets, parameters and variables of the gravity model for one good. Descriptions end with the paper's symbol."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from milkshed.algebra import Model, lever, members
from milkshed.models.gravity.calibration import LEAST_MILES, Accounts
from milkshed.models.gravity.levers import LEVERS
from milkshed.parameters.levers import declare_levers

# The elasticity that turns the distance elasticity into an iceberg cost, on each kind of route.
COST_SIGMA = {"interstate": "sigma_nn", "import": "sigma_dm", "export": "sigma_x"}


def declare_sets(m: Model, data: Accounts, no_exports: Collection[str], no_imports: Collection[str]) -> None:
    """A state or port with no value in the data is in no equation, and a nest with nothing in it has no price."""
    m.states = members(data.names["state"], "All states")
    m.ports = members(data.names["port"], "All ports")
    m.countries = members(data.names["country"], "Foreign buyers that the data name, c")
    m.producers = members(data.producers, "States that produce the good, r")
    m.buyers = members(data.buyers, "States that absorb it, s")
    m.exits = members((k for k in data.exits if k not in no_exports), "Ports that export it, k")
    m.entries = members((k for k in data.entries if k not in no_imports), "Ports that import it, k")
    m.domestic_buyers = members(m.buyers if data.home_sales else [], "States that buy from any state")
    m.national_buyers = members(
        (s for s in m.domestic_buyers if any(r != s for r in m.producers)), "States that buy from other states"
    )
    m.import_buyers = members(m.buyers if m.entries else [], "States that buy imports")
    m.state_routes = members(((r, s) for r in m.producers for s in m.domestic_buyers), "(state, state)", 2)
    m.export_routes = members(((r, k) for r in m.producers for k in m.exits), "(state, port)", 2)
    m.import_routes = members(((k, s) for k in m.entries for s in m.buyers), "(port, state)", 2)
    m.routes = members([*m.state_routes, *m.export_routes, *m.import_routes], "Routes of all three kinds", 2)
    m.route_kinds = members(COST_SIGMA, "The kinds of route")


def declare_parameters(m: Model, data: Accounts) -> None:
    of_one_good = [replace(one, keys=tuple(key for key in one.keys if key != "good")) for one in LEVERS]
    declare_levers(m, of_one_good, {"country": m.countries})
    m.cost_sigma = lever(m.route_kinds, doc="The elasticity in a route's cost: sigma_nn, sigma_dm or sigma_x")

    shares, miles = data.production_shares.to_dict(), data.miles.clip(lower=LEAST_MILES).to_dict("index")
    m.miles = pyo.Param(m.routes, initialize={(a, b): miles[a][b] for a, b in m.routes}, doc="Length of a route")
    m.production_share = pyo.Param(m.producers, initialize=shares, doc="A state's share of output, theta_r^x")
    m.national_share = pyo.Param(
        m.national_buyers,
        initialize={s: math.fsum(shares[r] for r in shares if r != s) for s in m.national_buyers},
        doc="All other states' share of output",
    )
    m.entry_share = pyo.Param(
        m.entries, initialize=data.entry_shares[list(m.entries)].to_dict(), doc="A port's share of imports"
    )
    m.domestic_share = pyo.Param(initialize=data.domestic_share, doc="Domestic share of absorption, sum of theta_r")
    m.import_share = pyo.Param(initialize=data.import_share, doc="Import share of absorption, sum of theta_k")


def store(m: Model, values: Mapping[str, Any]) -> None:
    """Give levers their values: one number each, or numbers by key."""
    for name, value in values.items():
        m.component(name).store_values(value)


def declare_variables(m: Model, data: Accounts) -> None:
    """Prices start at 1 and values at the data, which is the frictionless anchor."""
    positive(m, "farm_price", m.producers, doc="Price at the farm gate, p_r^y")
    positive(m, "landed_price", m.entries, doc="Price of imports at a port, p_k^m")
    positive(m, "national_price", m.national_buyers, doc="Delivered price of other states' goods")
    positive(m, "domestic_price", m.domestic_buyers, doc="Delivered price of local and other states' goods")
    positive(m, "import_price", m.import_buyers, doc="Delivered price of imports")
    positive(m, "price_index", m.buyers, doc="Unit cost of absorption, P_s")
    positive(m, "export_price", m.exits, doc="Unit cost of a port's exports, P_k^x")
    positive(m, "revenue", m.producers, start=data.production, doc="Value of output, p_r^y Y_r")
    positive(m, "absorption", m.buyers, start=data.absorption, doc="Value of absorption, P_s A_s")
    positive(m, "port_exports", m.exits, start=data.exports, doc="Value of a port's exports, E_k")
    positive(m, "port_imports", m.entries, start=data.imports, doc="Value of a port's imports, M_k")


def positive(m: Model, name: str, *index: pyo.Set, start: pd.Series | None = None, doc: str) -> None:
    """Declare `m.name` as the exponential of the variable `m.log_name`.

    One state's output can be a million times another's, and logs treat the two alike in any unit of money.
    """
    logs = 0.0 if start is None else {key: math.log(start[key]) for key in index[0]}
    log_level = pyo.Var(*index, initialize=logs, doc=f"Log of {name}")
    m.add_component(f"log_{name}", log_level)
    m.add_component(name, pyo.Expression(*index, rule=lambda m, i=None: pyo.exp(log_level[i]), doc=doc))
