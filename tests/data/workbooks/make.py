"""Writes the workbooks in this folder. Needs openpyxl, and is run only when they are to change."""

from datetime import date
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.styles import Font

FOLDER = Path(__file__).parent
Cell = str | int | date


def save(name: str, sheets: dict[str, dict[str, Cell]], merged: str = "", hidden: str = "", struck: str = "") -> None:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for title, cells in sheets.items():
        sheet = workbook.create_sheet(title)
        for address, value in cells.items():
            sheet[address] = value
    if merged:
        workbook["Grants"].merge_cells(merged)
    if struck:
        workbook["Grants"][struck].font = Font(strike=True)
    if hidden:
        workbook[hidden].sheet_state = "hidden"
    workbook.save(FOLDER / name)


def table(*rows: list[Cell]) -> dict[str, Cell]:
    """The rows from cell B3 on, below a title."""
    cells: dict[str, Cell] = {"A1": "Who has what"}
    for number, row in enumerate(rows, start=3):
        cells |= {f"{column}{number}": value for column, value in zip("BCDE", row, strict=False) if value != ""}
    return cells


plain = table(["Group", "Role"], ["staff", "guest"])
save(
    "as-people-keep-it.xlsx",
    {
        "Read me": {"A1": "Ask the platform team first."},
        "Grants": table(
            ["Scope", "AD Group", "Access Level", "Asked for by"],
            ["acme/sandbox", "cn=devs,ou=groups,dc=example,dc=com", 30, "Müller"],
            ["", "ops", "Maintainer\nReporter", ""],
        ),
        "Last year": plain,
    },
    merged="B4:B5",
    hidden="Last year",
)
save("two-sheets.xlsx", {"Europe": plain, "Asia": plain})
slips = table(["Group", "Role"], ["staff", "guest"], ["ops", "#N/A"], ["=B4", "=C4"], ["devs", "owner"])
save("slips.xlsx", {"Grants": slips | {"XFD1048576": "x"}}, struck="B7")
dates = table(
    ["Group", "Role", "Valid until", "Reason"],
    ["devs", "guest", date(2099, 3, 4), "IT-7\nasked by Zoë"],
    ["ops", "guest", "never"],
    ["staff", "guest", date(2020, 1, 31)],
)
save("dates.xlsx", {"Grants": dates})
save("too-large.xlsx", {"Grants": plain})
with ZipFile(FOLDER / "too-large.xlsx", "a", ZIP_DEFLATED) as archive:
    archive.writestr("xl/padding.xml", b" " * (65 << 20))
