"""How a run was made, in words and tables, for the report and the workbook."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from milkshed.output.display import SCIENTIFIC, format_cell
from milkshed.results import Exhibit, join_keys


def describe(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{join_keys(key)} = {describe(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(describe, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def facts(record: Mapping[str, Any]) -> dict[str, str]:
    """What a reader needs to trust and to repeat the run."""
    flags = {name: value for name, value in record.get("flags", {}).items() if value is not None and value is not False}
    found = {
        "Experiment": record.get("experiment"),
        "Options": flags,
        "Data": record.get("data"),
        "Source": record.get("source"),
        "Period": record.get("period"),
        "Horizon": record.get("horizon"),
        "Units": record.get("units"),
        "Solver": record.get("solver"),
        "Solver options": record.get("solver_options"),
        "Largest residual": format_cell(record.get("residual"), SCIENTIFIC),
        "Seconds": format_cell(record.get("seconds")),
        "Hash of the inputs": record.get("input_hash") if record.get("inputs") else None,
        "Hash of the model code": record.get("code_hash"),
        "Versions": [f"{name} {version}" for name, version in record.get("versions", {}).items() if version],
    }
    return {name: text for name, value in found.items() if (text := describe(value))}


def settings(record: Mapping[str, Any]) -> Exhibit:
    """One row a parameter, with its elements together."""
    elements: dict[str, dict[str, Any]] = {}
    for full_name, value in record.get("settings", {}).items():
        name, _, key = full_name.partition(".")
        elements.setdefault(name, {})[key] = value
    values = {name: _together(by_key) for name, by_key in elements.items()}
    frame = pd.DataFrame({"Value": values}).rename_axis("Parameter")
    if meanings := record.get("meanings"):
        frame["Meaning"] = [meanings.get(name, "") for name in values]
    return Exhibit("Settings", frame)


def _together(by_key: dict[str, Any]) -> str:
    texts = {key: describe(value) or "not set" for key, value in by_key.items()}
    usual, count = Counter(texts.values()).most_common(1)[0]
    if count < 4:
        return ", ".join(f"{key} = {text}" if key else text for key, text in texts.items())
    others = [f"{key} = {text}" if key else text for key, text in texts.items() if text != usual]
    return ", ".join([*others, f"{usual} for {'the other ' if others else 'each of '}{count:,} elements"])


def solves(record: Mapping[str, Any]) -> Exhibit:
    rows = [
        (
            solve["label"],
            solve.get("solver"),
            ", then ".join(f"{stage['solver']} ({stage['form']})" for stage in solve.get("stages", [])),
            sum(stage.get("iterations") or 0 for stage in solve.get("stages", [])),
            solve.get("residual"),
            solve.get("seconds"),
        )
        for solve in record.get("solves", [])
    ]
    frame = pd.DataFrame(rows, columns=["Solve", "Solver", "Stages", "Iterations", "Residual", "Seconds"])
    note = "The residual is the largest violation of the model's conditions, recomputed from its equations."
    if record.get("solve_count", 0) > len(frame):
        note += f" These are the first {len(frame):,} of {record['solve_count']:,} solves."
    return Exhibit("Solves", frame.set_index("Solve"), {"Residual": SCIENTIFIC, "Seconds": 3}, note)
