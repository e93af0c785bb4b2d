"""What `--report` adds: one HTML page that needs no other file, the figures as files, and the workbook."""

import base64
import datetime
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

import jinja2

from milkshed.common.staging import file_stem
from milkshed.output import about, figures, workbook
from milkshed.output.display import blocks
from milkshed.results import Exhibit, Result

MOST_ROWS = 2_000  # of one table; the workbook has the rest
MOST_UNFOLDED_ROWS = 30  # a longer table that the terminal leaves out opens on a click
PAGE_WIDTH = 140  # characters
LARGEST_SVG = 1_000_000  # bytes; a figure with more points than that goes in as its PNG


def write_report(result: Result, folder: Path) -> None:
    pictures = []
    for name, chart in result.charts.items():
        images = figures.draw(chart)
        (folder / "figures").mkdir(exist_ok=True)
        for suffix, image in images.items():
            (folder / "figures" / f"{file_stem(name)}.{suffix}").write_bytes(image)
        pictures.append({"caption": chart.caption, "source": data_address(images), "inches": chart.inches[0]})
    (folder / "report.html").write_text(render_page(result, pictures), encoding="utf-8", errors="replace")
    workbook.write_results(result, folder / "results.xlsx")


def data_address(images: dict[str, bytes]) -> str:
    kind, image = ("svg+xml", images["svg"]) if len(images["svg"]) <= LARGEST_SVG else ("png", images["png"])
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def render_page(result: Result, pictures: list[dict[str, Any]]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        title=result.record.get("title") or "Milkshed",
        date=datetime.date.today(),
        result=result,
        figures=pictures,
        tables=[table(exhibit) for exhibit in result.exhibits.values() if exhibit.printed],
        further_tables=[table(exhibit) for exhibit in result.exhibits.values() if not exhibit.printed],
        facts=about.facts(result.record),
        settings=table(about.settings(result.record), width=1_000),
        solves=table(replace(about.solves(result.record), printed=False)),
        inputs=result.record.get("inputs", {}),
    )


def table(exhibit: Exhibit, width: int = PAGE_WIDTH) -> dict[str, Any]:
    count = len(exhibit.frame)
    parts = []
    for block in blocks(replace(exhibit, frame=exhibit.frame.head(MOST_ROWS)), width):
        columns = [sized.column for sized in block]
        groups = [(name, len(list(run))) for name, run in groupby(column.group for column in columns)]
        rows = list(zip(*(column.cells for column in columns), strict=True))
        parts.append({"columns": columns, "groups": groups if any(name for name, _ in groups) else [], "rows": rows})
    cut = f"These are the first {MOST_ROWS:,} of {count:,} rows; results.xlsx has more. " if count > MOST_ROWS else ""
    folded = not exhibit.printed and count > MOST_UNFOLDED_ROWS
    return {"title": exhibit.title, "note": cut + exhibit.note, "count": count, "folded": folded, "blocks": parts}
