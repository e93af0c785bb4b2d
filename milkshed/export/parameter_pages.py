"""The manual's tables of parameters, from the runners' own declarations."""

from collections.abc import Sequence

from milkshed.common.discovery import runner, runner_names
from milkshed.export.pages import plain_markdown
from milkshed.parameters import Parameter


def parameter_pages() -> dict[str, str]:
    """One page a model. A runner belongs to the model in whose folder its built-in data lies."""
    models: dict[str, dict[str, Sequence[Parameter]]] = {}
    for name in runner_names():
        if (run := runner(name)).dataset and run.parameters:
            models.setdefault(run.dataset.folder.parent.name, {})[name] = run.parameters
    return {model: _page(model, runners) for model, runners in models.items()}


def _page(model: str, runners: dict[str, Sequence[Parameter]]) -> str:
    takers: dict[str, list[str]] = {}
    for name, parameters in runners.items():
        for one in parameters:
            cells = map(plain_markdown, (one.meaning, one.unit, one.shown_default, one.range))
            takers.setdefault(f"| `{one.usage}` | {' | '.join(cells)} |", []).append(f"`{name}`")
    tables: dict[tuple[str, ...], list[str]] = {}
    for row, names in sorted(takers.items(), key=lambda item: -len(item[1])):
        tables.setdefault(tuple(names), []).append(row)
    parts = [f"# Parameters: {model}", "Generated from the declarations by `milkshed parameters docs/parameters`."]
    for names_of_runners, rows in tables.items():
        header = ["| Parameter | Meaning | Unit | Default | Range |", "|---|---|---|---|---|"]
        parts += [f"## {', '.join(names_of_runners)}", "\n".join([*header, *rows])]
    return "\n\n".join(parts) + "\n"
