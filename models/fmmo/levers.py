"""Every lever and elasticity, declared once. Each becomes a mutable Param of the model, under its own name."""

from milkshed.models.fmmo.classes import CLASSES
from milkshed.parameters import Lever
from milkshed.parameters.levers import DOLLARS_A_CWT, FACTOR, RATE

REGION, PRODUCT, PLANT = ("region",), ("product",), ("region", "product")

REMOVED = Lever(
    "removed",
    "share of the log wedge taken away; 0 keeps today's pricing",
    1.0,
    keys=REGION,
    at_least=0,
    at_most=1,
    baseline=0.0,
)
WEDGE_SCALE = Lever(
    "wedge_scale",
    "factor on the wedge that is left after `removed`",
    1.0,
    keys=("region", "product", "component"),
    aliases=CLASSES,
    over="uses",
    above=0,
    strict=False,
)
TRADE_COST = Lever(
    "milk_trade_cost",
    "factor on the iceberg cost of hauling milk between regions; it multiplies the milk's whole price, so 1.3 adds "
    "over $5/cwt. For dearer freight use haul_cost",
    1.0,
    over="hauls",
    at_least=1,
)
QUOTA = Lever(
    "quota",
    "cap on milk production, relative to the benchmark",
    keys=REGION,
    above=0,
    default_text="no cap",
    baseline=1.0,
)
CLASS_I_CHANGE = Lever(
    "class_i_change",
    "the Class I differential; a change in it, which beverage makers pay and the pool shares out",
    0.0,
    unit=DOLLARS_A_CWT,
    keys=REGION,
    over="class_i_regions",
    at_least=-10,
    at_most=10,
)
SUBSIDY = Lever(
    "milk_subsidy",
    "a subsidy on farm milk; a negative one is an assessment",
    0.0,
    unit=DOLLARS_A_CWT,
    keys=REGION,
    at_least=-10,
    at_most=10,
)

# What a counterfactual may change. A meaning's words up to its first semicolon name the lever in the headline.
# The limits are wide: they are there to catch cents and percentages.
LEVERS = (
    REMOVED,
    WEDGE_SCALE,
    TRADE_COST,
    QUOTA,
    CLASS_I_CHANGE,
    SUBSIDY,
    Lever("milk_yield", "milk per cow; costs follow the herd", 1.0, unit=FACTOR, keys=REGION, above=0, at_most=2),
    Lever(
        "feed_cost",
        "the feed cost of milk; a change in it, which serves for labour or energy too",
        0.0,
        unit=DOLLARS_A_CWT,
        keys=REGION,
        at_least=-10,
        at_most=10,
    ),
    Lever(
        "demand",
        "U.S. demand; as a multiple of today's, at unchanged prices",
        1.0,
        unit=FACTOR,
        keys=PLANT,
        aliases=CLASSES,
        over="bought",
        above=0,
        below=5,
    ),
    Lever(
        "export_demand",
        "foreign demand; as a multiple of today's, at unchanged prices",
        1.0,
        unit=FACTOR,
        keys=PRODUCT,
        aliases=CLASSES,
        over="exported",
        symbol="foreign_demand",  # equation (11) has the lever's own name
        at_least=0,
        below=5,
    ),
    Lever(
        "export_tariff",
        "a foreign tariff on U.S. exports",
        0.0,
        unit=RATE,
        keys=PRODUCT,
        aliases=CLASSES,
        over="exported",
        above=-1,
        at_most=3,
    ),
    Lever(
        "import_tariff",
        "a U.S. tariff on imports",
        0.0,
        unit=RATE,
        keys=PRODUCT,
        aliases=CLASSES,
        over="imported_products",
        above=-1,
        at_most=3,
    ),
    Lever(
        "processing_cost",
        "plants' costs other than milk",
        1.0,
        unit=FACTOR,
        keys=PLANT,
        aliases=CLASSES,
        over="made",
        above=0,
        below=5,
    ),
    Lever(
        "processor_margin",
        "a margin that plants keep; it is a share of the product's benchmark price, and a rent, not a cost",
        0.0,
        unit=RATE,
        keys=PLANT,
        aliases=CLASSES,
        over="made",
        above=-1,
        below=1,
    ),
    Lever(
        "haul_cost",
        "freight on milk between regions; a change in it, where 100 miles cost about 0.75",
        0.0,
        unit=DOLLARS_A_CWT,
        keys=("origin", "destination"),
        over="hauls",
        at_least=-10,
        at_most=10,
    ),
)

# These hold in the baseline too. The defaults are the paper's (section 6).
ELASTICITIES = (
    Lever("epsilon", "elasticity of U.S. demand for all dairy", 0.2, at_least=0),
    Lever("kappa", "substitution between dairy products in the U.S.", 0.5, at_least=0),
    Lever(
        "sigma",
        "substitution between a product's origins in the U.S.",
        {"Beverage": 2.5, "Softs": 4.0, "Cheese": 4.0, "Butter-Powder": 7.0},
        keys=PRODUCT,
        aliases=CLASSES,
        at_least=0,
    ),
    Lever("epsilon0", "elasticity of foreign demand for U.S. dairy", 1.3, at_least=0),
    Lever("kappa0", "substitution between dairy products abroad", 1.8, at_least=0),
    Lever(
        "sigma0",
        "substitution between an exported product's U.S. origins",
        {"Softs": 8.0, "Cheese": 8.0, "Butter-Powder": 10.0},
        keys=PRODUCT,
        aliases=CLASSES,
        over="exported",
        at_least=0,
        strict=False,
    ),
    Lever(
        "zeta",
        "substitution between milk components in a product",
        {"Beverage": 0.3, "Softs": 0.8, "Cheese": 0.2, "Butter-Powder": 0.2},
        keys=PRODUCT,
        aliases=CLASSES,
        at_least=0,
    ),
    Lever("rho", "substitution between feed crops", 0.2, at_least=0),
    Lever("theta", "similarity of crop yields across parcels (Fréchet shape)", 1.01, above=1),
    Lever("eta", "substitution between land and other inputs", 0.1, at_least=0, at_most=1),
)

SUPPLY_ELASTICITY = Lever(
    "supply_elasticity",
    "elasticity of milk supply, which sets the horizon; 0.12 is assumed for one year, and 0.89 is one estimate for ten",
    keys=REGION,
    above=0,
    default_text="the long run",
)
