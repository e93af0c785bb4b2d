"""A result's horizon and units, and what its reader must be told. Each caveat comes only where it applies."""

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.models.fmmo.levers import CLASS_I_CHANGE, LEVERS, QUOTA, WEDGE_SCALE
from milkshed.models.fmmo.supply import ONE_YEAR, TEN_YEARS, short_run
from milkshed.parameters.levers import RATE, moved

UNITS = "million dollars a year, and dollars per hundredweight (cwt), at that period's prices"
LONG_RUN = "the long run"
NAMED_HORIZONS = {ONE_YEAR: "one year", TEN_YEARS: "ten years"}
NOTHING = 1e-7  # of the benchmark's milk
LARGEST_FACTOR = 5  # one of this size or more is probably a percentage
NO_WEDGE = 0.01  # rounding in a region without an order
FAR = 1.5  # a farm price beyond this multiple of today's, or its inverse, is no longer near the data

TASTES = "Demand has shifted, and so have tastes: the total is no measure of welfare. Consumers' figure is for prices."
WITH_LEVER = {
    "class_i_change": (
        "When the differential rises, the other classes fall until the blend price again equals farms' cost, so Class "
        "I moves by less than the differential. Class III and IV float by region here; the real orders set them "
        "nationally."
    ),
    "milk_subsidy": "The farm price is before the subsidy or assessment: add that for what farms receive.",
    "feed_cost": "What feed suppliers gain or lose by the change in feed cost is left out.",
    "demand": TASTES,
    "export_demand": TASTES,
}


def horizon(m: Model) -> str:
    """In a few words, as a column's heading needs."""
    wanted = short_run(m)
    if not _short(m):
        return LONG_RUN
    if len(wanted) == len(m.regions) and len(set(wanted.values())) == 1:
        return NAMED_HORIZONS.get(max(wanted.values()), "the short run")
    return "the short run"


def horizon_in_full(m: Model) -> str:
    if not _short(m):
        return f"{LONG_RUN}, in which herds and cropland adjust fully"
    wanted = short_run(m)
    sizes = " to ".join(dict.fromkeys(f"{end(wanted.values()):g}" for end in (min, max)))
    where = "" if len(wanted) == len(m.regions) else f" in {some(wanted)}, and {LONG_RUN} elsewhere"
    return f"{horizon(m)}, with an assumed milk supply elasticity of {sizes}{where}"


def _short(m: Model) -> list[str]:
    return [i for i, g in m.cost_elasticity.items() if g.value > 0]


def caveats(m: Model) -> list[str]:
    """Of the solved counterfactual."""
    used = {one.name for one in LEVERS if moved(m, one)}
    found = [*_of_the_horizon(m, used), *(words for name, words in WITH_LEVER.items() if name in used)]
    found += [*_of_differentials(m), *_of_freight(m), *_of_quotas(m), *_of_corners(m)]
    return list(dict.fromkeys([*_of_percentages(m), *found]))


def _of_percentages(m: Model) -> list[str]:
    """Values that are allowed, but more probably meant as percentages."""
    limits = {one.name: 1 for one in LEVERS if one.unit == RATE}
    limits |= {QUOTA.name: LARGEST_FACTOR, WEDGE_SCALE.name: 10 * LARGEST_FACTOR}  # an optimal wedge can reach 10
    return [
        f"{one.name}={value:g} means {100 * value:g}%. For {value:g}%, write {value / 100:g}."
        for one in LEVERS
        if one.name in limits and (value := max(moved(m, one).values(), default=0)) >= limits[one.name]
    ]


def _of_differentials(m: Model) -> list[str]:
    ordered = {i for (i, _, _), wedge in m.wedge.items() if abs(wedge - 1) > NO_WEDGE}
    return [
        f"{i} has no order today, and class_i_change gives it a differential too. To leave it out, add "
        f"class_i_change.{i}=0."
        for i in moved(m, CLASS_I_CHANGE)
        if i not in ordered
    ]


def _of_freight(m: Model) -> list[str]:
    """Today a haul costs the gap between its ends' prices. A larger cut pays milk to travel."""
    used = [(i, j) for i, j in m.hauls if m.milk_shipped[i, j].value > NOTHING]
    gaps = {(i, j): max(m.base_plant_price[j] - m.base_plant_price[i], 0) for i, j in used}
    free = [f"{i} to {j}" for (i, j), gap in gaps.items() if m.haul_cost[i, j].value < -gap]
    return [
        f"The cut in freight exceeds today's price gap on {some(free, 3)}. Hauling there earns money by itself, so "
        "the gains are overstated."
    ] * bool(free)


def _of_the_horizon(m: Model, used: set[str]) -> list[str]:
    short, found = _short(m), []
    if short:
        found.append("In the short run only milk supply is slow to adjust. Demand and plants adjust fully.")
    if len(short) < len(m.regions):
        found.append(
            "In the long run farms' profit is zero by assumption, so their gains and losses show in land rent and "
            "herd size."
        )
        if "milk_yield" in used:
            found.append(
                "In the long run the change of yield is permanent. A disease outbreak belongs in the figures for one "
                f"year (supply_elasticity={ONE_YEAR})."
            )
    if capped := [i for i in short_run(m) if i not in short]:
        found.append(f"supply_elasticity exceeds the long-run elasticity in {some(capped, 12)}, so that one holds.")
    return found


def _of_quotas(m: Model) -> list[str]:
    capped = [i for i, rent in m.quota_rent.items() if not rent.fixed]
    binding = [i for i in capped if m.quota_rent[i].value > NOTHING]
    found = ["The farm price includes the quota's rent. A cut beyond about 5% is far outside the data."] * bool(binding)
    if idle := [i for i in capped if i not in binding]:
        where = "any region" if len(idle) == len(m.regions) else some(idle, 12)
        found.append(f"In {horizon(m)} the quota does not bind in {where}.")
    return found


def _of_corners(m: Model) -> list[str]:
    ended = [i for i in m.regions if m.milk_produced[i].value < NOTHING]
    apart = [i for i in m.regions if i not in ended and m.farm_price[i].value > m.milk_price[i].value + NOTHING]
    far = [i for i in m.regions if i not in ended and not 1 / FAR < m.farm_price[i].value < FAR]
    found = []
    if far:
        where = "every region" if len(far) == len(m.regions) else some(far, 12)
        found.append(f"In {horizon(m)} the farm price in {where} moves far outside the data, so its size is unsure.")
    if ended:
        found.append(
            f"In {horizon(m)} dairy farming ends in {some(ended, 12)}, which is far outside the data. The farm price "
            "shown there is the one at which it would begin again."
        )
    if apart:
        found.append(
            f"In {horizon(m)} all the milk of {some(apart, 12)} is shipped out, and plants there buy theirs elsewhere, "
            "so farm_price there is no longer the plants' milk_price."
        )
    return found
