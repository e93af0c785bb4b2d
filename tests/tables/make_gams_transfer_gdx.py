"""Writes gams_transfer.gdx from the built-in FMMO tables with GAMS Transfer, which needs a GAMS system.

python tests/tables/make_gams_transfer_gdx.py GAMS_FOLDER
"""

import sys
from pathlib import Path

import pandas as pd
from gams import transfer

from milkshed.data.fmmo import US2017

frames = {path.stem: pd.read_csv(path) for path in sorted(US2017.folder.glob("*.csv"))}
file = transfer.Container(system_directory=sys.argv[1])
regions = file.addSet("r", records=frames["cropland_rent"]["region"])
for name, frame in frames.items():
    domain = [regions if column == "region" else "*" for column in frame.columns[:-1]]
    file.addParameter(name.upper(), domain, records=frame)
file.addParameter("elasticity", records=0.5)
file.addParameter("unknown_rent", [regions], records=[("Florida", transfer.SpecialValues.NA)])
file.addParameter("endless_rent", [regions], records=[("Florida", transfer.SpecialValues.POSINF)])
file.addVariable("price", domain=[regions])
file.write(str(Path(__file__).with_name("gams_transfer.gdx")), compress=True)
