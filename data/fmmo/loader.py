"""From the user's tables to the model's Benchmark."""

from dataclasses import dataclass

import pandas as pd

from milkshed.common.names import match, suggest
from milkshed.data.fmmo import checks, raw_shipments
from milkshed.data.fmmo.layout import FOLDER, STATE_REGIONS, tables
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.output import states
from milkshed.parameters.settings import Settings
from milkshed.results import Exhibit
from milkshed.tables import Problems, Source


@dataclass(frozen=True)
class Data:
    benchmark: Benchmark
    state_regions: dict[str, str]  # the region of each state that has one, for maps
    notes: list[str]  # what was done to raw milk shipments
    exhibits: dict[str, Exhibit]


def load(source: Source, settings: Settings) -> Data:
    may_have_map = source.path.is_dir() or source.has(STATE_REGIONS.name)
    own_map = source.read([STATE_REGIONS]).get(STATE_REGIONS.name) if may_have_map else None
    state_map = Source(FOLDER).read([STATE_REGIONS])[STATE_REGIONS.name] if own_map is None else own_map
    places = tuple(dict.fromkeys([*state_map["state"], *states.NAMES.values(), *states.NAMES, "Washington D.C."]))
    frames = source.read(tables(places))
    regions = list(dict.fromkeys([*frames["component_values"]["region"], *frames["cropland_rent"]["region"]]))
    products, components = (list(frames["component_values"][name].unique()) for name in ("product", "component"))
    crops = list(frames["crop_production_values"]["crop"].unique())
    checks.require_modest_size(source, regions, products, components, crops)

    problems = Problems()

    def role(parameter: str, names: list[str], table: str) -> str:
        wanted = settings.get(parameter)
        if (name := match(wanted, names)) is None:
            meaning = settings.parameters[parameter].meaning
            remedy = f"Name yours with --set {parameter}=NAME. {suggest(wanted, names)}"
            problems.add(source.where(table), f"there is no '{wanted}', the {meaning}. {remedy}")
        return name or ""

    reference = role("reference_product", products, "component_values")
    silage = role("silage_crop", crops, "crop_production_values")
    region_of = raw_shipments.regions_by_place(state_map, regions, source if own_map is not None else None, problems)
    shipments = raw_shipments.tidy(frames["milk_shipments"], regions, region_of, source, problems)
    problems.raise_if_any()

    def levels(name: str) -> pd.Series:
        *keys, figure = frames[name].columns
        figures = frames[name][figure].to_numpy(float)
        labels = [frames[name][key].array[figures > 0] for key in keys]
        index = pd.MultiIndex.from_arrays(labels, names=keys) if len(keys) > 1 else pd.Index(labels[0], name=keys[0])
        return pd.Series(figures[figures > 0], index, name=figure)

    benchmark = Benchmark(
        regions,
        products,
        components,
        crops,
        reference,
        silage,
        product_shipments=levels("product_shipments"),
        milk_shipments=shipments.flows,
        component_quantities=levels("component_quantities"),
        component_values=levels("component_values"),
        crop_values=levels("crop_production_values"),
        crop_acres=levels("crop_acres"),
        purchased_feed=levels("dairy_feed_use_values"),
        rent_per_acre=levels("cropland_rent"),
    )
    checks.require_possible(benchmark, frames, source)
    # A region that is itself a state needs no map.
    by_state = {code: region for region in regions if (code := states.state_code(region))} | region_of
    return Data(benchmark, by_state, shipments.notes, shipments.exhibits)
