"""What users may set, with the paper's values (section 6) as defaults, and how it enters the model."""

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.equations import build_model
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings

BY_PRODUCT = ("product",)

ELASTICITIES = (
    Parameter("epsilon", "elasticity of U.S. demand for all dairy", 0.2, at_least=0),
    Parameter("kappa", "substitution between dairy products in the U.S.", 0.5, at_least=0),
    Parameter(
        "sigma",
        "substitution between a product's origins in the U.S.",
        {"Beverage": 2.5, "Softs": 4.0, "Cheese": 4.0, "Butter-Powder": 7.0},
        keys=BY_PRODUCT,
        at_least=0,
    ),
    Parameter("epsilon0", "elasticity of foreign demand for U.S. dairy", 1.3, at_least=0),
    Parameter("kappa0", "substitution between dairy products abroad", 1.8, at_least=0),
    Parameter(
        "sigma0",
        "substitution between an exported product's U.S. origins",
        {"Softs": 8.0, "Cheese": 8.0, "Butter-Powder": 10.0},
        keys=BY_PRODUCT,
        at_least=0,
    ),
    Parameter(
        "zeta",
        "substitution between milk components in a product",
        {"Beverage": 0.3, "Softs": 0.8, "Cheese": 0.2, "Butter-Powder": 0.2},
        keys=BY_PRODUCT,
        at_least=0,
    ),
    Parameter("rho", "substitution between feed crops", 0.2, at_least=0),
    Parameter("theta", "similarity of crop yields across parcels (Fréchet shape)", 1.01, above=1),
    Parameter("eta", "substitution between land and other inputs", 0.1, at_least=0, at_most=1),
)

REMOVED = Parameter(
    "removed",
    "share of the log wedge taken away; 0 keeps today's pricing",
    1.0,
    keys=("region",),
    at_least=0,
    at_most=1,
)
TRADE_COST = Parameter("milk_trade_cost", "factor on the iceberg cost of hauling milk between regions", 1.0, at_least=1)
OTHER_LEVERS = (
    Parameter(
        "wedge_scale",
        "factor on the wedge that is left after `removed`",
        1.0,
        keys=("region", "product", "component"),
        above=0,
    ),
    TRADE_COST,
    Parameter(
        "quota", "cap on milk production, relative to the benchmark", keys=("region",), above=0, default_text="no cap"
    ),
)

# Names that have a role in the calibration.
ROLES = (
    Parameter("reference_product", "product whose component prices define a wedge of 1", "Butter-Powder", kind="text"),
    Parameter("silage_crop", "crop that is fed where it grows", "Silage", kind="text"),
)


PARAMETERS = (REMOVED, *OTHER_LEVERS, *ELASTICITIES, *ROLES)


def todays_model(data: Benchmark, settings: Settings) -> Model:
    """The unshocked model with the user's elasticities."""
    m = build_model(data)
    apply_elasticities(m, settings)
    return m


def apply_elasticities(m: Model, settings: Settings) -> None:
    for parameter in ELASTICITIES:
        symbol = m.component(parameter.name)
        if parameter.keys:
            symbol.store_values(settings.indexed(parameter.name, m.products, needed=symbol.index_set()))
        else:
            symbol.set_value(settings.get(parameter.name))


def apply_policy(m: Model, settings: Settings) -> None:
    m.removed.store_values(settings.indexed("removed", m.regions))
    m.wedge_scale.store_values(settings.indexed("wedge_scale", m.regions, m.products, m.components, needed=m.uses))
    m.milk_trade_cost.store_values(settings.get("milk_trade_cost", default=TRADE_COST.default))
    for region, cap in settings.indexed("quota", m.regions, partial=True).items():
        m.quota[region] = cap
        m.quota_rent[region].unfix()


def describe_policy(m: Model) -> str:
    """The policy in force in words, since settings combine with defaults that are easy to forget."""
    by_share: dict[float, list[str]] = {}
    for region, share in m.removed.extract_values().items():
        by_share.setdefault(share, []).append(region)
    usual = max(by_share, key=lambda share: len(by_share[share]))
    parts = []
    for share in sorted(by_share, key=lambda share: share == usual):
        where = (
            some(by_share[share]) if share != usual else "every other region" if len(by_share) > 1 else "every region"
        )
        parts.append(f"{'kept' if share == 0 else 'removed' if share == 1 else f'{100 * share:g}% removed'} in {where}")
    words = ["Counterfactual: price wedges " + " and ".join(parts)]
    if scaled := sum(scale != 1 for scale in m.wedge_scale.extract_values().values()):
        words.append(f"{scaled} of them then rescaled")
    if (cost := max(m.milk_trade_cost.extract_values().values(), default=1)) != 1:
        words.append(f"the cost factor on hauled milk at {cost:.6g}")
    if capped := [region for region in m.regions if not m.quota_rent[region].fixed]:
        words.append(f"a milk quota in {some(capped)}")
    return "; ".join(words)
