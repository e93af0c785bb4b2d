"""A model gives the same results from untidy files as from its clean ones."""

from importlib import import_module

import pandas as pd
import pytest
from tables.saved_forms import as_in_germany, sheets_of

from milkshed.common.discovery import runner_names
from milkshed.common.names import fold

EXPERIMENTS = [import_module(f"milkshed.runners.{name}").run for name in runner_names()]
WITH_A_QUICK_CASE = {run.name: run for run in EXPERIMENTS if run.dataset and run.cases}


def levels(result):
    rows = result.results
    keys = [rows["variable"].map(fold), rows["index"].map(fold)]
    return rows.set_index(keys)[["baseline", "counterfactual", "change"]].sort_index()


@pytest.mark.parametrize("runner", WITH_A_QUICK_CASE)
def test_untidy_files_give_the_same_results(runner, tmp_path):
    run = WITH_A_QUICK_CASE[runner]
    case = next(iter(run.cases.values()))
    for sheet in sheets_of(run.dataset):
        untidy = sheet.quarters(lambda year, quarter: f"Q{quarter}/{year}")
        (tmp_path / f"{sheet.table.name.upper()}.CSV").write_bytes(as_in_germany(untidy))
    pd.testing.assert_frame_equal(levels(run(tmp_path, **case)), levels(run(**case)), rtol=1e-8, atol=1e-8)
