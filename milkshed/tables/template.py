"""Copying a built-in data set, as a start for the user's own."""

import os
import shutil
from pathlib import Path

import pandas as pd

from milkshed.common.staging import staged
from milkshed.errors import InputError
from milkshed.tables.cells import text_of
from milkshed.tables.dumps import NO_LABEL, is_stacked, labels_and_figures
from milkshed.tables.gdx import Symbol, library, write_gdx
from milkshed.tables.places import GDX, TEXT_SUFFIXES, UNREADABLE_SUFFIXES
from milkshed.tables.schema import DataSet, Table
from milkshed.tables.source import Source
from milkshed.tables.units import is_free


def write_template(dataset: DataSet, destination: Path) -> None:
    """Copy the data set to a new or empty folder, or to a new file if the name ends in .xlsx or .gdx."""
    destination = Path(os.path.abspath(os.path.expanduser(destination)))
    suffix = destination.suffix.lower()
    if suffix in (*TEXT_SUFFIXES, *UNREADABLE_SUFFIXES, ".xlsm"):
        raise InputError(f"{destination}: a template is a folder, an .xlsx workbook or a .gdx file. Change the name.")
    is_file = suffix in (".xlsx", GDX)
    is_empty_folder = os.path.isdir(destination) and os.access(destination, os.R_OK) and not os.listdir(destination)
    if os.path.lexists(destination) and (is_file or not is_empty_folder):
        raise InputError(f"{destination} already exists, and is left as it is. Choose a new name.")
    if suffix == GDX:
        library()
    source = Source(dataset.folder, builtin=True)
    with staged(destination.parent if is_file else destination) as stage:
        if suffix == GDX:
            frames = source.read(dataset.tables)
            symbols = [_symbol(table, frames[table.name]) for table in dataset.tables if table.name in frames]
            write_gdx(symbols, stage / destination.name, zero_as_eps=True)
        elif is_file:
            from milkshed.tables.sheets import write_frames

            write_frames(source.read(dataset.tables), stage / destination.name)
        else:
            for file in source.files():
                shutil.copyfile(file, stage / file.name)


def _symbol(table: Table, frame: pd.DataFrame) -> Symbol:
    """The table in the shape that `dumps.with_headings` reads."""
    labels, figures = labels_and_figures(table)
    indices = [column.name for column in labels if column.name in frame]
    keys = [[NO_LABEL if pd.isna(cell) else text_of(cell) for cell in row] for row in frame[indices].to_numpy(object)]
    if not figures:
        is_text = labels[-1].kind == "text"
        records = [(key[:-1], key[-1]) if is_text else (key, "") for key in keys]
        return Symbol(table.name, "", indices[:-1] if is_text else indices, records, is_set=True)
    values = frame.drop(columns=indices)
    if any(column.name in table.key for column in figures):
        indices, keys = [*indices, "point"], [[*key, f"p{count}"] for count, key in enumerate(keys, 1)]
    if not is_stacked(table):
        unit = "" if is_free(figures[0]) else figures[0].unit
        return Symbol(table.name, unit, indices, zip(keys, values.iloc[:, 0].astype(float), strict=True))
    stacked = [
        ([*key, name], value)
        for key, row in zip(keys, values.to_numpy(float).tolist(), strict=True)
        for name, value in zip(values.columns, row, strict=True)
    ]
    return Symbol(table.name, "", [*indices, "*"], stacked)
