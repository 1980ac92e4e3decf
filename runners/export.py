"""The program that `solve` optimises first, as an LP or MPS file with readable names."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import ProblemFormat

from ..data.files import atomic
from ..data.problems import InputError
from .case import Case, Input
from .goals.choice import aim_of
from .goals.levels import NoPlan
from .solve import choose_solver
from .solvers.ratio import linear_form
from .solvers.run import Run
from .solvers.through_pyomo import as_pyomo

_LONGEST_NAME = 90  # CBC reads 100 characters, and Pyomo adds to the names of rows


def _label(name: str) -> str:
    """Both formats take plain ASCII only, so other letters are written as their code points."""
    name = name.replace("'", "").translate(str.maketrans("[]", "()"))
    return re.sub(r"[^A-Za-z0-9_(),.]", lambda c: "_" if c[0].isascii() else f"u{ord(c[0]):04x}", name)[
        :_LONGEST_NAME
    ]


def export_input(given: Input, path: Path, run: Run) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("lp", "mps"):
        raise InputError(f"--out: expected a file ending in .lp or .mps, found '{path.name}'")
    if not given.formulation.has_goals:
        raise InputError(f"{given.formulation.name} is not linear, so neither LP nor MPS can hold it")
    case = Case(given)
    choose_solver(case.program, run)
    try:
        aim = aim_of(case, case.formulation.chosen_objective(case.dataset), run)
    except NoPlan as missing:
        raise InputError(f"the goals' levels cannot be filled, since the model is {missing.status}") from None
    program = linear_form(aim.program, aim.costs[0])
    if len(program.products) and kind == "mps":
        raise InputError(f"{case.formulation.name} is not linear, so MPS cannot hold it; export it as .lp")
    # Readers differ on how an MPS file says "maximise", and some ignore it.
    sign = aim.sign if kind == "lp" else 1.0
    if sign != aim.sign:
        run.warn(f"the MPS file minimises the negative of {aim.name}")
    model = as_pyomo(program, sign * program.padded(aim.costs[0]))
    model.cost.expr += sign * aim.constant
    model.cost.sense = pyo.minimize if sign > 0 else pyo.maximize
    model.name = case.formulation.name

    rows = [constraint.name for constraint in case.compiled.constraints]
    rows += [f"limit[{name}]" for name in case.dataset.limits]
    rows += [f"permissible[{goal.name}]" for goal in aim.goals if not math.isnan(goal.permissible)]
    columns = [variable.name for variable in case.compiled.variables]
    names = {id(model.cost): f"objective[{aim.name}]", id(model.zero): "empty_sum"}
    for items, own, added in ((model.rows, rows, "goal"), (model.x, columns, aim.name)):
        for place, item in items.items():
            names[id(item)] = own[place] if place < len(own) else f"{added}[{place - len(own) + 1}]"
    taken: dict[str, int] = {}

    def labeler(component: Any) -> str:
        label = _label(names.get(id(component), component.name))
        taken[label] = taken.get(label, 0) + 1
        return label if taken[label] == 1 else f"{label}#{taken[label]}"

    options = {"labeler": labeler} | ({"skip_objective_sense": True} if kind == "mps" else {})
    with atomic(path) as temporary:
        model.write(
            str(temporary),
            format=ProblemFormat.mps if kind == "mps" else ProblemFormat.cpxlp,
            io_options=options,
            int_marker=kind == "mps",
        )
