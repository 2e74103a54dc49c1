"""Users' tables in the forms that people save them in, and a reference front made without our solver."""

import csv
import io
import re

import openpyxl
from known import known_front, known_instance

from shipfront.formulation import Bound, Front, Schedule, Scope, evaluate
from shipfront.formulation.simulation import point_columns

NUMBER = re.compile(r"-?\d+(\.\d+)?")


def table_text(rows, delimiter=",", **settings):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, lineterminator="\n", **settings).writerows(rows)
    return stream.getvalue()


def respelled(rows, thousands, decimal):
    def cell(value):
        if not NUMBER.fullmatch(str(value)):
            return value
        whole, _, part = str(value).partition(".")
        return f"{int(whole):,}".replace(",", thousands) + (decimal + part if part else "")

    return [[cell(value) for value in row] for row in rows]


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(stream)
    return stream.getvalue()


FORMS = {
    "byte-order mark": lambda rows: table_text(rows).encode("utf-8-sig"),
    "utf-16 with tabs": lambda rows: table_text(rows, "\t").encode("utf-16"),
    "utf-16 without a mark": lambda rows: table_text(rows).encode("utf-16-le"),
    "code page": lambda rows: ("Übersicht\n" + table_text(rows)).encode("cp1252"),
    "crlf": lambda rows: table_text(rows).replace("\n", "\r\n"),
    "cr": lambda rows: table_text(rows).replace("\n", "\r"),
    "decimal commas": lambda rows: table_text(respelled(rows, "", ","), ";"),
    "quoted decimal commas": lambda rows: table_text(respelled(rows, "", ",")),
    "thousands commas": lambda rows: table_text(respelled(rows, ",", ".")),
    "thousands points": lambda rows: table_text(respelled(rows, ".", ","), ";"),
    "thousands spaces": lambda rows: table_text(respelled(rows, "\u00a0", ","), "\t"),
    "header as words": lambda rows: table_text(
        [[f" {name.replace('_', ' ').upper()} " for name in rows[0]], *rows[1:]]
    ),
    "empty rows": lambda rows: table_text([rows[0], [], rows[1], [""] * len(rows[0]), ["  "], *rows[2:], []]),
    "title": lambda rows: table_text([["Port and cost study, 2024"], ["Exported", "2024-01-31"], [], *rows]),
    "separator line": lambda rows: "sep=;\n" + table_text(rows, ";"),
    "all quoted": lambda rows: table_text(rows, quoting=csv.QUOTE_ALL),
    "reversed columns": lambda rows: table_text([row[::-1] for row in rows]),
    "trailing separators": lambda rows: table_text([[*row, ""] for row in rows]),
    "a note of two lines": lambda rows: table_text([[*rows[0], "remark"], *([*row, "a,\nb"] for row in rows[1:])]),
    "total row": lambda rows: table_text([*rows, ["Total", *[7] * (len(rows[0]) - 1)]]),
    "xlsx": lambda rows: workbook(Notes=[["Read me"]], Data=[["A title"], [], *([None, *row] for row in rows)]),
}


def save(folder, content, name="table.csv"):
    """Write text, bytes, or rows as CSV."""
    content = table_text(content) if isinstance(content, list) else content
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def known_reference(name):
    """A known instance, and its front with the least fuels of the separate implementation as bounds."""
    instance, known, bounds = known_instance(name), known_front(name), []
    for vessels, steps in known["by_fleet"].items():
        steps = steps if steps and steps[0][0] == 0 else [[0, None], *steps]
        ends = [late - 1 for late, _ in steps[1:]] + [instance.arrivals - 1]
        bounds += [
            Bound(vessels=int(vessels), late_from=late, late_to=end, sea_fuel_tonnes=fuel)
            for (late, fuel), end in zip(steps, ends, strict=True)
        ]
    schedules = [Schedule(p["vessels"], p["speed_knots"], tuple(p["transit_hours"])) for p in known["points"]]
    return instance, Front(
        instance=name,
        instance_hash=instance.content_hash,
        certified=True,
        gap=1e-6,
        scope=Scope(),
        points=tuple(evaluate(instance, schedule) for schedule in schedules),
        bounds=tuple(bounds),
        solvers={},
    )


def point_rows(points):
    rows = [[*list(vars(point).values())[:-2], *point.transit_hours] for point in points]
    return [point_columns(len(points[0].transit_hours)), *rows]
