"""Accounts for the state-level gravity model. SOURCES.md says where the built-in figures come from."""

from milkshed.algebra import Model
from milkshed.data.gravity.loader import CROPS_2024, SOYBEANS_AND_WHEAT, load

DATASETS = (SOYBEANS_AND_WHEAT, CROPS_2024)

__all__ = ["CROPS_2024", "DATASETS", "SOYBEANS_AND_WHEAT", "example_models", "load"]


def example_models() -> dict[str, Model]:
    """Both closures on a small made-up good. The built-in goods have no imports, so some equations would not show."""
    import pandas as pd

    from milkshed.models.gravity.calibration import Accounts
    from milkshed.models.gravity.equilibria import anchor_model, no_shock
    from milkshed.models.gravity.parameters import ELASTICITIES, SHOCK_ELASTICITIES
    from milkshed.models.gravity.shocks import build_shock_model

    states, ports = ["IA", "IL", "TX"], ["LA_NEWO", "WA_SEAT"]
    data = Accounts(
        "a good",
        production=pd.Series([50.0, 40.0, 10.0], states),
        absorption=pd.Series([20.0, 20.0, 30.0], states),
        exports=pd.Series([30.0, 10.0], ports),
        imports=pd.Series([4.0, 6.0], ports),
        miles=pd.DataFrame(500.0, states + ports, states + ports),
        partner_shares=pd.DataFrame({"China": [0.5, 0.8]}, ports),
    )
    defaults, shock_defaults = (
        {one.name: one.default for one in group} for group in (ELASTICITIES, SHOCK_ELASTICITIES)
    )
    anchor = anchor_model(data, defaults)
    shocked = build_shock_model(data, anchor, no_shock(data, shock_defaults))
    return {"State trade, with values fixed": anchor, "A shock to state trade, with farm quantities fixed": shocked}
