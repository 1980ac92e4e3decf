"""`--fill`: the user's own workbook, with the plan in it."""

import zipfile

import openpyxl
import pytest
from solver_books import WORKSHOP, WORKSHOP_LIMITS, solver_book, workshop

import planfront
from support import close, recalculated, run_cli


def decorated(book, sheet):
    chart = book.add_chart({"type": "column"})
    chart.add_series({"values": "=Plan!$B$2:$C$2"})
    sheet.insert_chart("J2", chart)
    sheet.write("B2", 10, book.add_format({"bold": True}))


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def shown(path, *cells):
    sheet = openpyxl.load_workbook(path, data_only=True)["Plan"]
    return [sheet[cell].value for cell in cells]


def test_only_the_plan_and_what_follows_from_it_change(tmp_path):
    book = workshop(
        tmp_path / "book.xlsm", {"G4": ('=IF(D4<F4,"spare <&>","full")', "spare <&>")}, extra=decorated
    )
    with zipfile.ZipFile(book, "a") as archive:
        archive.writestr("xl/vbaProject.bin", b"\xd0 a macro")
    before, copy = book.read_bytes(), tmp_path / "solved.xlsm"
    assert run_cli("solve", book, "--set", "Plan!H5=11", "--fill", copy)[0] == 0
    assert shown(copy, "B2", "C2", "D3", "D4", "D5", "F5", "H5", "G4") == [
        12,
        76,
        1880,
        100,
        88,
        88,
        11,
        "full",
    ]
    sheet = openpyxl.load_workbook(copy)["Plan"]
    assert (sheet["B2"].font.b, sheet["D3"].value, book.read_bytes()) == (True, WORKSHOP["D3"][0], before)
    old, new = parts(book), parts(copy)
    assert (list(old), [name for name in old if old[name] != new[name]]) == (
        list(new),
        ["xl/worksheets/sheet1.xml"],
    )
    again = planfront.solve(copy)
    assert (again.objectives, again.warnings) == (close({"Plan!D3": 1880}), [])


def test_blank_cells_are_made_in_the_format_that_they_showed(tmp_path):
    def bold(book, sheet):
        sheet.set_column("B:B", 9, book.add_format({"bold": True}))

    cells = {"A1": "=B1+2*B3+4*B9", "C1": "note", "A5": "between"}
    book = solver_book(tmp_path / "book.xlsx", cells, "B1,B3,B9", "max A1", [("B1:B9", "<=", 2)], extra=bold)
    planfront.solve(book).fill(copy := tmp_path / "solved.xlsx")
    assert shown(copy, "A1", "B1", "C1", "B3", "A5", "B9") == [14, 2, "note", 2, "between", 2]
    assert openpyxl.load_workbook(copy)["Plan"]["B9"].font.b


def test_a_formula_that_is_set_gives_way_to_its_value(tmp_path):
    planfront.solve(workshop(tmp_path / "book.xlsx"), settings={"F5": 88}).fill(
        copy := tmp_path / "solved.xlsx"
    )
    assert openpyxl.load_workbook(copy)["Plan"]["F5"].value == 88


def test_no_stale_value_is_left(tmp_path):
    book = workshop(tmp_path / "book.xlsx", {"H1": ("=ERF(B2-10)", 0)})
    planfront.pareto(book, objectives="min:D4,max:D3").plan(2).fill(copy := tmp_path / "solved.xlsx")
    assert shown(copy, "C2", "H1") == [80, None]
    assert b"fullCalcOnLoad" in parts(copy)["xl/workbook.xml"]


@pytest.mark.parametrize(
    ("name", "words"), [("book.xlsx", "it is the input"), ("solved.xlsm", "expected .xlsx")]
)
def test_a_destination_that_will_not_do(tmp_path, name, words):
    code, _, said = run_cli("solve", workshop(tmp_path / "book.xlsx"), "--fill", tmp_path / name)
    assert (code, words in said) == (2, True)


def test_nothing_is_written_without_a_plan_or_a_solver_model(tmp_path):
    book = workshop(tmp_path / "book.xlsx", constraints=[*WORKSHOP_LIMITS, ("C2", ">=", 90)])
    code, _, said = run_cli("solve", book, "--fill", copy := tmp_path / "solved.xlsx")
    assert (code, "there is no plan" in said, copy.exists()) == (3, True, False)
    with pytest.raises(planfront.InputError, match="not of a Solver workbook"):
        planfront.solve(planfront.example("transport")).fill(copy)


@pytest.mark.slow
def test_libreoffice_recalculates_the_copy_to_the_same(tmp_path):
    planfront.solve(workshop(tmp_path / "book.xlsx", extra=decorated)).fill(copy := tmp_path / "solved.xlsx")
    openpyxl.load_workbook(copy).save(copy)  # which drops every saved value of a formula
    again = recalculated(copy, tmp_path / "again")
    assert shown(again, "D3", "D4", "F4", "D5", "F5") == [1800, 100, 100, 80, 80]
