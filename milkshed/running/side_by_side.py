"""--compare: one experiment under several scenarios, side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from milkshed.common.formats import decimals_for
from milkshed.common.names import fold, some, suggest
from milkshed.errors import InputError, SolveError
from milkshed.parameters.settings import Settings
from milkshed.results import RESULT_COLUMNS, Chart, Exhibit, Result, full_names
from milkshed.running.job import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SHOWN, MOST_PRINTED_ROWS, MOST_DRAWN = 12, 30, 6
PARTS = RESULT_COLUMNS[3:]


def side_by_side(
    perform: Callable[[Job], Result],
    job: Job,
    scenarios: Mapping[str, Settings],
    show: Sequence[str],
    main: Sequence[str],
) -> Result:
    """`show` names the results to tabulate. Failing that, the runner's `main` results do."""
    runs, failures = _run_each(perform, job, scenarios)
    wide = pd.concat({name: _by_name(run.results) for name, run in runs.items()}, axis=1, sort=False)
    labels = pd.concat(_by_name(run.results)[RESULT_COLUMNS[:3]] for run in runs.values())
    labels = labels[~labels.index.duplicated()].loc[wide.index]
    wide = wide.loc[:, wide.columns.get_level_values(1).isin(PARTS)]
    chosen = _chosen(labels, wide, show, main)
    notes = _attributed({name: run.notes for name, run in runs.items()})
    if not _share_a_baseline(wide):
        notes.insert(0, "The scenarios do not share one baseline. Each change is from that scenario's own.")
    rows = pd.concat(run.results.assign(index=_led_by(name, run.results["index"])) for name, run in runs.items())
    bases = {run.basis for run in runs.values()}
    return Result(
        headline=[
            f"{len(scenarios)} scenarios side by side: {some(scenarios, 20)}.",
            *failures,
            *_headlines(runs),
            *_horizons(runs),
        ],
        results=rows.reset_index(drop=True),
        exhibits=_exhibits(labels, wide, chosen),
        notes=notes,
        charts={"comparison": _chart(labels, wide, chosen)},
        files={"comparison": labels.join(wide.set_axis([".".join(column) for column in wide], axis=1))},
        failed=bool(failures) or any(run.failed for run in runs.values()),
        record=_record(runs),
        basis=bases.pop() if len(bases) == 1 else None,
    )


def _run_each(
    perform: Callable[[Job], Result], job: Job, scenarios: Mapping[str, Settings]
) -> tuple[dict[str, Result], list[str]]:
    runs, failures = {}, []
    for name, settings in scenarios.items():
        own = replace(job, data=job.data.beside(job.data.path, job.data.builtin), settings=settings, solves=[])
        try:
            runs[name] = perform(own)
        except InputError as error:
            raise type(error)(f"In the scenario {name}: {error}") from None
        except SolveError as error:
            failures.append(f"The scenario {name} failed, and is left out. {error}")
        job.solves += [(f"{name}: {label}", solution) for label, solution in own.solves]
    if not runs:
        raise SolveError("\n".join(failures))
    return runs, failures


def _by_name(results: pd.DataFrame) -> pd.DataFrame:
    return results.set_axis(pd.Index(full_names(results), name="Result"))


def _led_by(name: str, index: pd.Series) -> pd.Series:
    return (f"{name}." + index).str.rstrip(".")


def _share_a_baseline(wide: pd.DataFrame) -> bool:
    baselines = wide.xs("baseline", axis=1, level=1)
    spread = baselines.max(axis=1) - baselines.min(axis=1)
    return not (spread > 1e-6 * (1 + baselines.abs().max(axis=1))).any()


def _chosen(labels: pd.DataFrame, wide: pd.DataFrame, show: Sequence[str], main: Sequence[str]) -> dict[str, list[str]]:
    """The full names of the rows to show, by the name that chose them: a variable, with as many keys as wanted."""
    chosen = {}
    for wanted in show or main:
        names = [name for name in labels.index if f"{fold(name)}.".startswith(f"{fold(wanted)}.")]
        if names:
            chosen[wanted] = names
        elif show:
            known = [*labels["variable"].unique(), *labels.index]
            raise InputError(f"--show {wanted}: there is no such result. {suggest(wanted, known)}")
    if chosen:
        return chosen
    moving = labels[(wide.xs("change", axis=1, level=1).abs() > 1e-9).any(axis=1)]
    moving = moving if len(moving) else labels
    if len(totals := moving[moving["index"].isin(["", "US"])]):
        return {name: [name] for name in totals.index[:MOST_SHOWN]}
    return {name: list(rows.index) for name, rows in list(moving.groupby("variable", sort=False))[:3]}


def _shown(wide: pd.DataFrame) -> pd.DataFrame:
    """The baseline and each scenario's change or, if their baselines differ, both for each scenario."""
    changes, baselines = (wide.xs(part, axis=1, level=1) for part in ("change", "baseline"))
    if changes.isna().all(axis=None):
        levels = wide.xs("counterfactual", axis=1, level=1).fillna(baselines)
        return pd.concat({"Level": levels}, axis=1)
    if baselines.isna().all(axis=None):
        return pd.concat({"Change": changes}, axis=1)
    if _share_a_baseline(wide):
        return pd.concat({"": baselines.mean(axis=1).to_frame("Baseline"), "Change": changes}, axis=1)
    return pd.concat({"Baseline": baselines, "Change": changes}, axis=1)


def _compared(shown: pd.DataFrame) -> pd.DataFrame:
    return shown["Change" if "Change" in shown else "Level"]


def _exhibits(labels: pd.DataFrame, wide: pd.DataFrame, chosen: Mapping[str, list[str]]) -> dict[str, Exhibit]:
    exhibits = {}
    if singles := [names[0] for names in chosen.values() if len(names) == 1]:
        frame = _shown(wide.loc[singles]).set_index(labels.loc[singles, "unit"].rename("Unit"), append=True)
        decimals = [decimals_for(size, 3) for size in _compared(frame).abs().max(axis=1)]
        note = "Choose others with --show."
        exhibits["comparison"] = Exhibit("Main results", frame, note=note, row_decimals=decimals)
    for wanted, names in chosen.items():
        if len(names) > 1:
            frame = _shown(wide.loc[names]).set_axis(pd.Index(labels.loc[names, "index"], name=""))
            title = f"{wanted} ({some(labels.loc[names, 'unit'].unique())})"
            decimals_of_all = decimals_for(_compared(frame).abs().max(axis=None), 3)
            exhibits[wanted] = Exhibit(title, frame, decimals_of_all, printed=len(names) <= MOST_PRINTED_ROWS)
    if not any(exhibit.printed for exhibit in exhibits.values()):
        exhibits = {name: replace(exhibit, printed=True) for name, exhibit in exhibits.items()}
    everything = wide.set_index(labels["unit"].rename("Unit"), append=True)
    return exhibits | {"all results": Exhibit("Every result", everything, 4, printed=False)}


def _headlines(runs: Mapping[str, Result]) -> list[str]:
    """What all the runs say stands once. A line goes with the indented ones under it."""
    passages: dict[str, list[tuple[str, ...]]] = {name: [] for name in runs}
    for name, run in runs.items():
        for line in run.headline:
            start = passages[name].pop() if line.startswith(" ") and passages[name] else ()
            passages[name].append((*start, line))
    first = next(iter(passages.values()))
    shared = [passage for passage in first if all(passage in own for own in passages.values())]
    lines = [line for passage in shared for line in passage]
    for name, own in passages.items():
        if rest := [f"  {line}" for passage in own if passage not in shared for line in passage]:
            lines += [f"{name}:", *rest]
    return lines


def _horizons(runs: Mapping[str, Result]) -> list[str]:
    """Which horizon each column holds, where the headlines leave that open."""
    held = {name: run.record.get("results_horizon", run.record.get("horizon")) for name, run in runs.items()}
    if all(set(held.values()) == {run.record.get("horizon")} for run in runs.values()):
        return []
    if len(horizons := dict.fromkeys(held.values())) == 1:
        return [f"The tables are for {next(iter(horizons))}."]
    return [
        "The tables mix horizons:",
        *(f"  {some(name for name in held if held[name] == horizon)}: {horizon}." for horizon in horizons),
    ]


def _attributed(notes: Mapping[str, Iterable[str]]) -> list[str]:
    """Each note once, with the scenarios that it qualifies if those are not all."""
    holders: dict[str, list[str]] = {}
    for name, own in notes.items():
        for note in dict.fromkeys(own):
            holders.setdefault(note, []).append(name)
    return [note if len(names) == len(notes) else f"For {some(names)}: {note}" for note, names in holders.items()]


def _record(runs: Mapping[str, Result]) -> dict[str, object]:
    records = [run.record for run in runs.values()]
    same = {k: v for k, v in records[0]["settings"].items() if all(r["settings"].get(k) == v for r in records)}
    scenarios = {
        name: {key: run.record[key] for key in ("period", "horizon") if key in run.record}
        | {"settings": {key: value for key, value in run.record["settings"].items() if key not in same}}
        for name, run in runs.items()
    }
    residual = max((record["residual"] for record in records if record["residual"] is not None), default=None)
    return {"settings": same, "compare": scenarios, "residual": residual}


def _chart(labels: pd.DataFrame, wide: pd.DataFrame, chosen: Mapping[str, list[str]]) -> Chart:
    panels = {}
    for wanted, names in sorted(chosen.items(), key=lambda item: len(item[1]) == 1)[:MOST_DRAWN]:
        shown = _shown(wide.loc[names])
        part = "Change" if "Change" in shown else "Level"
        largest = shown[part].abs().max(axis=1).nlargest(MOST_SHOWN).index
        frame = shown[part].loc[[name for name in names if name in largest]].rename(index=labels["index"])
        cut = f", the {MOST_SHOWN} largest" * (len(names) > MOST_SHOWN)
        panels[f"{wanted}{cut}\n{part.lower()}, {labels.loc[names[0], 'unit']}"] = frame
    sizes = [frame.size for frame in panels.values()]
    heights = [min(0.8 + 0.1 * max(sizes[at : at + 2]), 5) for at in range(0, len(sizes), 2)]
    return Chart("The scenarios side by side", partial(_draw, panels, heights), (9, sum(heights) + 0.7 * len(heights)))


def _draw(panels: Mapping[str, pd.DataFrame], heights: list[float], figure: Figure) -> None:
    grid = figure.add_gridspec(len(heights), min(len(panels), 2), height_ratios=heights)
    for position, (title, frame) in enumerate(panels.items()):
        ax = figure.add_subplot(grid[position])
        height = 0.8 / frame.shape[1]
        for count, (name, values) in enumerate(frame.items()):
            ax.barh([row + (count + 0.5) * height - 0.4 for row in range(len(frame))], values, height, label=name)
        if len(frame) > 1:
            ax.set_yticks(range(len(frame)), frame.index)
            ax.invert_yaxis()
        else:
            ax.set(yticks=[], ylim=(0.8, -0.8))
        ax.locator_params("x", nbins=5)
        ax.axvline(0, color="black", linewidth=0.6)
        ax.set_title(title, fontsize=9)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
