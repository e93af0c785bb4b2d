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
from milkshed.results import Chart, Exhibit, Result

MOST_ROWS = 2_000  # of one table; the workbook has the rest
MOST_IN_A_NOTEBOOK = 60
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
        pictures.append(picture(chart, images))
    (folder / "report.html").write_text(render_page(result, pictures), encoding="utf-8", errors="replace")
    workbook.write_results(result, folder / "results.xlsx")


def notebook_view(result: Result) -> str:
    """The findings, figures and printed tables, in the notebook's own style."""
    return template("notebook.html").render(
        title=result.record.get("title") or "Milkshed",
        result=result,
        figures=[picture(chart, figures.draw(chart, ("png",))) for chart in result.charts.values()],
        tables=[table(exhibit, most=MOST_IN_A_NOTEBOOK) for exhibit in result.exhibits.values() if exhibit.printed],
    )


def picture(chart: Chart, images: dict[str, bytes]) -> dict[str, Any]:
    return {"caption": chart.caption, "source": data_address(images), "inches": chart.inches[0]}


def data_address(images: dict[str, bytes]) -> str:
    kind, image = (
        ("svg+xml", images["svg"]) if 0 < len(images.get("svg", b"")) <= LARGEST_SVG else ("png", images["png"])
    )
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"


def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)


def render_page(result: Result, pictures: list[dict[str, Any]]) -> str:
    return template("report.html").render(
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


def table(exhibit: Exhibit, width: int = PAGE_WIDTH, most: int = MOST_ROWS) -> dict[str, Any]:
    count = len(exhibit.frame)
    parts = []
    for block in blocks(replace(exhibit, frame=exhibit.frame.head(most)), width):
        columns = [sized.column for sized in block]
        groups = [(name, len(list(run))) for name, run in groupby(column.group for column in columns)]
        rows = list(zip(*(column.cells for column in columns), strict=True))
        parts.append({"columns": columns, "groups": groups if any(name for name, _ in groups) else [], "rows": rows})
    cut = f"These are the first {most:,} of {count:,} rows; results.xlsx has more. " if count > most else ""
    folded = not exhibit.printed and count > MOST_UNFOLDED_ROWS
    return {"title": exhibit.title, "note": cut + exhibit.note, "count": count, "folded": folded, "blocks": parts}
