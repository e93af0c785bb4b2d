"""The levers' economics: against independent solutions, closed forms and identities."""

import pytest
from fmmo_cases import part, saved, tables
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from milkshed.data.fmmo.years import load_year
from milkshed.models.fmmo import books
from milkshed.models.fmmo.levers import LEVERS
from milkshed.models.fmmo.parameters import apply_elasticities, apply_policy, lift_policy, todays_model
from milkshed.models.fmmo.supply import SupplySide
from milkshed.results import column, diff
from milkshed.runners._fmmo import equilibrium
from milkshed.runners.fmmo_scenario import run
from milkshed.solving.starts import restore, save

ONE_YEAR = {"supply_elasticity": 0.12}
QUICK = settings(max_examples=12)


class Asked:
    """One model of 2017, solved from the benchmark by the runner's own steps."""

    def __init__(self):
        self.job = run.prepare(None, [], None)
        self.job.settings = self.job.settings.overridden({"year": "2017"}, "test")
        self.data = load_year(self.job.data, self.job.settings)
        self.m = todays_model(self.data.benchmark, self.job.settings)
        self.start, self.today = save(self.m), {}

    def __call__(self, values):
        chosen, horizon = self.job.settings.overridden(values, "test"), values.get("supply_elasticity")
        restore(self.start)
        lift_policy(self.m)
        apply_elasticities(self.m, chosen)
        if horizon not in self.today:
            self.today[horizon] = equilibrium(self.job, self.m, self.data, "baseline", warm=True)
        apply_policy(self.m, chosen)
        self.last = equilibrium(self.job, self.m, self.data, "counterfactual", warm=True)
        self.results = diff(self.today[horizon].outcomes, self.last.outcomes)
        return self

    def of(self, name, measure="change"):
        variable, _, index = name.partition(".")
        found = column(self.results, variable, measure)
        return found[index] if index or "" in found else found

    @property
    def world_welfare(self):
        return self.of("welfare.US") + self.of("welfare.ROW")

    @property
    def largest_gap(self):
        return max(abs(account.gap) for account in books.accounts(self.m, self.data.benchmark))


@pytest.fixture(scope="module")
def ask():
    return Asked()


# From two independent solutions that agree: the U.S. price in $/cwt, milk in percent, consumers, land, and others.
SOLUTIONS = [
    (
        {"class_i_change.Southeast": 1},
        "0.000 0.008 -4.6 0.6",
        {"class_price_cwt.Southeast.Beverage": "0.309", "class_price_cwt.Southeast.Cheese": "-0.426"},
    ),
    ({"milk_subsidy": 1}, "-0.957 1.464 1950.8 110.0", {"budget.US": "-2175.9"}),
    ({"milk_yield.California": 0.92} | ONE_YEAR, "0.716 -1.178 -1421.4 35.2", {"farm_rent.US": "934.0"}),
    ({"removed": 1} | ONE_YEAR, "-0.674 -0.482 1639.4 -59.6", {"farm_rent.US": "-1381.5"}),
    ({"feed_cost": 2}, "1.945 -2.641 -3894.2 -148.2", {}),
    ({"feed_cost": 2} | ONE_YEAR, "0.693 -0.965 -1409.0 -110.8", {"farm_rent.US": "-2679.0"}),
    (
        {"export_tariff.Cheese": 0.25},
        "-0.013 -0.415 28.6 -29.2",
        {"consumer_surplus.ROW": "-524.4", "foreign_revenue.ROW": "441.1"},
    ),
    ({"export_tariff.Cheese": 0.25} | ONE_YEAR, "-0.203 -0.143 416.1 -17.2", {"farm_rent.US": "-418.0"}),
    ({"demand.*.Beverage": 0.9}, "-0.051 -1.712 15.4 -108.3", {}),
    ({"haul_cost": 0.5}, "0.075 -0.103 -175.1 154.3", {}),
    ({"quota": 0.95}, "4.085 -5.000 -8149.7 -498.7", {"quota_rent.US": "8806.9"}),
    ({"quota": 0.8}, "26.845 -20.000 -49057.9 -1190.8", {"quota_rent.US": "47087.1"}),
]


@pytest.mark.parametrize(("values", "main", "others"), SOLUTIONS, ids=[" ".join(row[0]) for row in SOLUTIONS])
def test_independent_solutions_to_the_digits_printed(ask, values, main, others):
    ask(values)
    names = ("us_milk_price", "us_milk_produced", "consumer_surplus.US", "land_rent.US")
    for name, printed in (dict(zip(names, main.split(), strict=True)) | others).items():
        found = ask.of(name, "percent_change" if name == "us_milk_produced" else "change")
        assert f"{found:z.{len(printed.partition('.')[2])}f}" == printed, name
    assert ask.largest_gap < 1e-3


SHOCKS = {
    "removed": 0.6,
    "wedge_scale.Florida.Beverage": 1.2,
    "milk_trade_cost": 1.05,
    "quota.California": 0.9,
    "class_i_change": 1.5,
    "milk_subsidy.Northeast": -0.5,
    "milk_yield.Central": 1.05,
    "feed_cost.Southwest": 1,
    "demand.*.Cheese": 1.1,
    "export_demand.Butter-Powder": 0.5,
    "export_tariff": 0.2,
    "import_tariff.Cheese": 0.3,
    "processing_cost.California": 1.1,
    "processor_margin.*.Cheese": 0.05,
    "haul_cost.*.Southeast": 1,
}


def test_every_lever_has_a_shock_here():
    assert [name.partition(".")[0] for name in SHOCKS] == [one.name for one in LEVERS]


@pytest.mark.parametrize("horizon", [{}, ONE_YEAR], ids=["long run", "one year"])
@pytest.mark.parametrize("names", [*([name] for name in SHOCKS), list(SHOCKS)], ids=[*SHOCKS, "all"])
def test_the_books_close_within_a_thousand_dollars(ask, names, horizon):
    ask({name: SHOCKS[name] for name in names} | horizon)
    assert ask.of("milk_produced").abs().max() > 0.1
    assert ask.largest_gap < 1e-3
    assert ask.last.faults == []
    parts = ("consumer_surplus", "farm_rent", "land_rent", "quota_rent", "processor_rent", "budget")
    assert sum(ask.of(f"{name}.US") for name in parts) == approx(ask.of("welfare.US"))
    assert ask.of("consumer_surplus.ROW") + ask.of("foreign_revenue.ROW") == approx(ask.of("welfare.ROW"))


AT_REST = [(one.name, one.at_rest) for one in LEVERS]


@QUICK
@given(st.lists(st.sampled_from(AT_REST), min_size=1), st.sampled_from([{}, ONE_YEAR, {"supply_elasticity": 0.89}]))
def test_defaults_change_nothing(ask, levers, horizon):
    assert ask(dict(levers) | horizon).results["change"].abs().max() < 1e-6


def test_the_horizon_leaves_todays_prices_and_quantities_alone(ask):
    long_run, one_year = (
        ask(horizon).results.query("variable != 'farm_rent'")["baseline"] for horizon in ({}, ONE_YEAR)
    )
    assert one_year.to_numpy() == approx(long_run.to_numpy(), nan_ok=True)


REGIONS = st.sampled_from(["", ".California", ".Southeast", ".Upper-Midwest"])
PRODUCTS = st.sampled_from(["", ".Cheese", ".Butter-Powder"])


def setting(name, keys, low, high):
    return st.tuples(keys.map(lambda key: name + key), st.floats(low, high))


DISTORTIONS = st.lists(
    setting("milk_subsidy", REGIONS, -1, 2)
    | setting("class_i_change", REGIONS, -1, 2)
    | setting("quota", REGIONS, 0.9, 1)
    | setting("processor_margin", REGIONS, -0.05, 0.1)
    | setting("export_tariff", PRODUCTS, -0.1, 0.4)
    | setting("import_tariff", PRODUCTS, -0.1, 0.4),
    min_size=1,
    max_size=3,
).map(dict)


@pytest.mark.parametrize("horizon", [{}, ONE_YEAR], ids=["long run", "one year"])
def test_no_distortion_raises_world_welfare_above_a_free_market(ask, horizon):
    free = ask({"removed": 1} | horizon).world_welfare
    assert ask({"removed": 1, "milk_subsidy": 1} | horizon).world_welfare < free - 1

    @given(DISTORTIONS)
    def holds(values):
        assert ask({"removed": 1} | horizon | values).world_welfare <= free + 1e-5

    holds()


@QUICK
@given(DISTORTIONS)
def test_states_add_up_to_their_regions(ask, values):
    ask(values)
    for measure in ("baseline", "change"):
        by_region = ask.of("state_milk_value", measure).groupby(ask.data.state_regions).sum()
        assert by_region.to_dict() == approx(ask.of("milk_value", measure).to_dict(), abs=1e-8)


def test_a_subsidy_costs_its_rate_on_the_new_pounds_and_feed_is_an_assessment_that_nobody_receives(ask):
    ask({"milk_subsidy.Central": -0.4})
    revenue, prices, welfare = ask.of("budget.US"), ask.of("farm_price"), ask.of("welfare.US")
    assert revenue == approx(0.4 * ask.of("milk_produced.Central", "counterfactual") / 100)
    ask({"feed_cost.Central": 0.4})
    assert ask.of("farm_price").to_dict() == approx(prices.to_dict())
    assert ask.of("welfare.US") == approx(welfare - revenue)


def test_a_differential_parts_class_i_from_the_rest_by_its_size(ask):
    """The wedge is a ratio, so the gap is measured from the price that the ratio alone would give."""
    ask({"class_i_change.Florida": 2})
    for component, pounds in (("Fat", 100), ("Protein", 9), ("Other-Solids", 9)):
        beverage, reference = (f"class_price.Florida.{n}.{component}" for n in ("Beverage", "Butter-Powder"))
        by_ratio = ask.of(beverage, "baseline") * (1 + ask.of(reference, "percent_change") / 100)
        assert ask.of(beverage, "counterfactual") - by_ratio == approx(2 / pounds)


def test_milk_supply_has_the_elasticity_asked_for_up_to_the_long_runs(ask):
    long_run = SupplySide(ask({}).m).elasticities()
    assert min(long_run.values()) < 2 < max(long_run.values())
    found = SupplySide(ask({"supply_elasticity": 2}).m).elasticities()
    assert found == approx({i: min(elasticity, 2) for i, elasticity in long_run.items()}, rel=1e-4)


def test_a_region_may_ship_out_all_its_milk(ask):
    ask({"quota": 0.8})
    gaps = ask.of("farm_price", "percent_change") - ask.of("milk_price", "percent_change")
    assert gaps.max() > 0.01
    for region, gap in gaps.items():
        assert gap > -1e-6
        assert gap < 1e-6 or ask.of(f"milk_shipped.{region}.{region}", "counterfactual") == approx(0, abs=1e-6)


@pytest.mark.parametrize("route", [("Southeast", "Florida"), ("Florida", "California")], ids=["existing", "new"])
def test_a_route_of_one_pound_solves(route, tmp_path):
    frames = tables()
    flows = frames["milk_shipments"].set_index(["origin", "destination"]).drop(route, errors="ignore")
    without = saved(frames | {"milk_shipments": flows.reset_index()}, tmp_path / "without")
    flows.loc[route, "quantity_lb"] = 1
    tiny = saved(frames | {"milk_shipments": flows.reset_index()}, tmp_path / "tiny")
    result, absent = (run(folder, {"removed": 1} | ONE_YEAR) for folder in (tiny, without))
    assert part(result, "milk_used", "baseline").to_dict() == approx(part(absent, "milk_used", "baseline").to_dict())
    shipped = part(result, "milk_shipped", "counterfactual")
    received = shipped.groupby(lambda name: name.split(".")[1]).sum()
    assert received.to_dict() == approx(part(result, "milk_used", "counterfactual").to_dict())
    assert shipped.min() >= 0
