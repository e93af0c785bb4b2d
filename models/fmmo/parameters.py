"""How the user's settings enter the model. levers.py declares them."""

from collections.abc import Iterable

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.equations import build_model
from milkshed.models.fmmo.levers import ELASTICITIES, LEVERS, QUOTA, SUPPLY_ELASTICITY
from milkshed.models.fmmo.supply import set_horizon
from milkshed.parameters import Lever, Parameter
from milkshed.parameters.levers import moved, put_at_rest, set_levers
from milkshed.parameters.settings import Settings

# Names that have a role in the calibration.
ROLES = (
    Parameter("reference_product", "product whose component prices define a wedge of 1", "Butter-Powder", kind="text"),
    Parameter("silage_crop", "crop that is fed where it grows", "Silage", kind="text"),
)

PARAMETERS = (*LEVERS, SUPPLY_ELASTICITY, *ELASTICITIES, *ROLES)


def todays_model(data: Benchmark, settings: Settings) -> Model:
    """The unshocked model with the user's elasticities and horizon."""
    m = build_model(data)
    apply_elasticities(m, settings)
    return m


def apply_elasticities(m: Model, settings: Settings) -> None:
    _set(m, (*ELASTICITIES, SUPPLY_ELASTICITY), settings)
    set_horizon(m)


def apply_policy(m: Model, settings: Settings) -> None:
    """Set every lever that the settings know. Any other stays as it is."""
    _set(m, LEVERS, settings)
    if QUOTA.name in settings.parameters:
        limit_by_quota(m, settings.indexed(QUOTA.name, m.regions, partial=True))


def lift_policy(m: Model) -> None:
    put_at_rest(m, LEVERS)
    limit_by_quota(m, ())


def is_shocked(m: Model) -> bool:
    return any(moved(m, one) for one in LEVERS) or not all(rent.fixed for rent in m.quota_rent.values())


def limit_by_quota(m: Model, regions: Iterable[str]) -> None:
    """Put these regions, and no others, under their `quota`."""
    capped = set(regions)
    for region, rent in m.quota_rent.items():
        if region in capped:
            rent.unfix()
        else:
            rent.fix(0.0)


def _set(m: Model, levers: Iterable[Lever], settings: Settings) -> None:
    known = [one for one in levers if one.name in settings.parameters]
    put_at_rest(m, [one for one in known if one.default is None])
    set_levers(m, known, settings, {"origin": m.regions, "destination": m.regions})
