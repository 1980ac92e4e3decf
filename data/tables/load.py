"""From a book of cells to a checked dataset, with every problem reported at once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ..errors import InputError, InputProblem
from ..formats.book import Book, Cell
from ..formats.frames import python_cell
from . import geography
from .checks import typed_table
from .dataset import Dataset, Found
from .draft import Draft, Findings, Places
from .gathering import gather
from .headings import name_in_brackets, name_meant
from .layers import set_layers_apart
from .lookalikes import unify_names
from .margins import join_margin
from .numbers import Notation, Refused
from .overrides import override_cells
from .preamble import first_settings, uses_of
from .region import Frame
from .schema import PositionalTable, Schema
from .settings import MODEL, SETTINGS, kept_uses, read_settings, saved_numbers
from .totals import drop_totals
from .units import warn_of_mixed_units
from .values import text_of, value_of

Check = Callable[[Dataset], Iterable[InputProblem]]


def model_named(book: Book) -> str | None:
    """The `model` setting, or the format's own. Raises `InputError` if the settings are too damaged to tell."""
    findings = Findings()
    draft = first_settings(book, findings)
    for record, (name, cell) in enumerate(zip(draft.column("setting"), draft.column("value"), strict=True)):
        if (name_meant(name, [MODEL.name]) or name_in_brackets(name, [MODEL.name])) and cell is not None:
            try:
                return text_of(value_of(cell, MODEL, Notation()))
            except Refused as refusal:
                findings.refuse(str(refusal), *draft.places.locate(record, "value"))
    if findings.problems:
        raise InputError(findings.problems)
    return book.default_model or None


def load(
    book: Book,
    schema: Schema,
    overrides: Mapping[str, object] | None = None,
    check: Check | None = None,
    implied: Mapping[str, Sequence[str]] | None = None,
) -> Dataset:
    """Read and check the schema's tables. `check` is the model's own, across tables.

    `implied` has the keys of tables that the book leaves empty.
    """
    findings = Findings()
    parted = set_layers_apart(book, [SETTINGS, *schema.tables], uses_of(book, schema), findings)
    gathered = gather(parted, findings)
    drafts = gathered.drafts
    settings_draft = drafts.pop(SETTINGS.name)
    settings_draft.drop(kept_uses(settings_draft, schema))

    def every_number() -> Iterator[Cell]:
        yield from saved_numbers(settings_draft, schema)
        for draft in drafts.values():
            yield from draft.saved_numbers()

    whole = Notation(every_number)
    _tidy(drafts, whole, findings)
    for margin in gathered.margins:
        join_margin(margin, drafts[margin.table.name], whole, findings)
    joined = {name: layer.join(drafts[name], findings) for name, layer in parted.layers.items()}
    shapes = {name: own for name, own in joined.items() if own is not None}
    for name, keys in (implied or {}).items():
        table = drafts[name].table
        drafts[name] = Draft(
            table, Places(Frame(table.title), rows=range(len(keys))), {table.keys[0].name: [*keys]}
        )
    setting_overrides = _override_cells(drafts, schema, overrides or {}, findings)
    for name, own in shapes.items():
        geography.measure(drafts[name], own, findings)
    whole = Notation(every_number)  # afresh, since a cell that is overridden is no longer evidence
    settings = read_settings(settings_draft, schema, setting_overrides, whole, findings)
    if geography.FIND_NEIGHBOURS in schema.settings and settings.values[geography.FIND_NEIGHBOURS.name]:
        geography.find_neighbours(drafts, shapes, findings)
    tables = {}
    for name, draft in drafts.items():
        geography.spare_unneeded_degrees(draft, findings)
        tables[name] = typed_table(draft, drafts, whole, findings)
        geography.place(draft, tables[name], findings)
        if name not in joined and (outlines := geography.outlines(draft, tables[name], findings)):
            shapes[name] = outlines
    given = {
        (name, column)
        for name, draft in drafts.items()
        for column, cells in draft.cells.items()
        if cells.count(None) < len(cells)
    } | {(SETTINGS.name, name) for name in settings.given}
    every = {SETTINGS.name: settings_draft, **drafts}
    locator = _Locator({name: draft.places for name, draft in every.items()}, settings.places)
    dataset = Dataset(
        schema,
        tables,
        settings.values,
        settings.limits,
        locator,
        given,
        findings.warning_lines(),
        shapes=shapes,
    )
    dataset.found = [
        Found(draft.table.title, draft.places.sheet, cells, draft.layout, len(draft))
        for draft in every.values()
        if (cells := draft.places.extent()) or draft.layout == "shapes"
    ]
    dataset.headings = {
        (name, c): text for name, draft in drafts.items() for c, text in draft.headings.items()
    }
    problems = findings.problems
    if check and not problems:
        problems = list(check(dataset))
    elif check:
        problems = problems + _further_problems(dataset, check, problems, locator)
    if problems:
        raise InputError(dict.fromkeys(problems))
    return dataset


@dataclass(frozen=True)
class _Locator:
    """A class rather than a closure, so that a dataset can be pickled."""

    tables: dict[str, Places]
    settings: dict[str, tuple[str, str]]

    def __call__(self, table: str, row: int | None, column: str | None) -> tuple[str, str]:
        if table not in self.tables:
            return table, ""
        if table == SETTINGS.name:
            return self.settings.get(column or "", (self.tables[table].sheet, ""))
        return self.tables[table].locate(row, column)


def _tidy(drafts: Mapping[str, Draft], whole: Notation, findings: Findings) -> None:
    """What takes all the tables together, before their cells are read one by one."""
    unify_names(drafts, findings)
    drop_totals(drafts, whole, findings)
    warn_of_mixed_units(drafts, findings)
    for draft in drafts.values():
        if not (
            len(draft) or draft.broken or draft.table.optional or isinstance(draft.table, PositionalTable)
        ):
            findings.refuse("this table is empty; expected at least one row", draft.places.sheet)
            draft.broken = True


def _override_cells(
    drafts: Mapping[str, Draft], schema: Schema, overrides: Mapping[str, object], findings: Findings
) -> dict[str, Cell]:
    """Apply the overrides that name cells, and return the others, which must be settings."""
    by_name = {draft.table.title: draft for draft in drafts.values()}
    settings = {}
    for typed, value in overrides.items():
        name = typed.strip()
        table, dot, _ = name.partition(".")
        title = name_meant(table, by_name) if dot else None
        if title and not (schema.unlisted and schema.unlisted(name)):
            override_cells(by_name[title], name, python_cell(value), findings)
        else:
            settings[name] = python_cell(value)
    return settings


def _further_problems(
    dataset: Dataset, check: Check, known: list[InputProblem], locator: _Locator
) -> list[InputProblem]:
    """What the model's check finds in rows that are otherwise sound. The rest may be mere echoes."""

    def row_of(problem: InputProblem) -> tuple[str, str]:
        return problem.sheet, problem.cell.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")

    doubtful = {row_of(problem) for problem in known}
    headers = (p.frame.place(p.header, 0) for p in locator.tables.values() if p.header is not None)
    doubtful |= {row_of(InputProblem("", *place)) for place in headers}
    further = []
    try:
        for problem in check(dataset):
            if problem.cell and row_of(problem) not in doubtful:
                further.append(problem)
    except Exception:  # a check may assume sound data; the problems already known explain its failure
        pass
    return further
