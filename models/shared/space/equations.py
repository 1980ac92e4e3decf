"""The rules of space as components of a model. X is a zone's share in a use; without the tables, every set is empty."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product
from typing import Any

import pyomo.environ as pyo

from ....data.tables.dataset import Dataset
from ...formulation import Objective, OneBinds
from .tables import Layout, Option, locks, undirected

UNUSED = ""  # stands among the uses for what is left of a zone


def share(m: Any, layout: Layout, i: str, k: str, t: str) -> Any:
    if k == UNUSED:
        return 1 - sum(share(m, layout, i, use, t) for use in m.SPACE_USES)
    return layout.share(m, i, k, t) if (i, k, t) in m.SPACE_OPTIONS else 0


def _lead(m: Any, layout: Layout, i: str, j: str, k: str, t: str) -> Any:
    return share(m, layout, i, k, t) - share(m, layout, j, k, t)


def _overlap(m: Any, layout: Layout, i: str, k: str, j: str, other: str, t: str) -> Any:
    return share(m, layout, i, k, t) + share(m, layout, j, other, t) - 1


def add_rules(model: Any, layout: Layout) -> None:
    model.SPACE_USES = pyo.Set(initialize=[])
    model.SPACE_OPTIONS = pyo.Set(dimen=3, initialize=[], doc="(zone, use, period) where X may be above 0")
    model.LOCKED = pyo.Set(dimen=3, initialize=[])
    model.EDGES = pyo.Set(dimen=4, initialize=[], doc="(zone, neighbour, use, period)")
    model.CLASHES = pyo.Set(
        dimen=5, initialize=[], doc="(zone, use, neighbour, its use, period) with a penalty"
    )
    model.FORBIDDEN = pyo.Set(dimen=5, initialize=[], doc="the same, with none")
    model.WATCHED = pyo.Set(dimen=3, initialize=[], doc="part shares whose presence matters")
    model.space_is_whole = pyo.Param(default=False)
    model.locked_at = pyo.Param(model.LOCKED)
    model.edge_length = pyo.Param(model.EDGES)
    model.clash_penalty = pyo.Param(model.CLASHES, doc="times the edge's length")

    def domain(m: Any, *_: Any) -> Any:
        """Whole anyway where zones are, but a front is found far sooner for knowing it."""
        return pyo.Binary if m.space_is_whole.value else pyo.UnitInterval

    def presence(m: Any, *option: str) -> Any:
        return m.is_present[option] if option in m.WATCHED else layout.share(m, *option)

    model.lead = pyo.Var(model.EDGES, within=domain)
    model.overlap = pyo.Var(model.CLASHES, within=domain)
    model.is_present = pyo.Var(model.WATCHED, within=pyo.Binary)

    @model.Constraint(model.LOCKED)
    def keeps_lock(m: Any, *option: str) -> Any:
        return layout.share(m, *option) == m.locked_at[option]

    @model.Constraint(model.EDGES)
    def leads(m: Any, *edge: str) -> Any:
        """lead_ijk >= X_ik - X_jk. Each zone's shares sum to 1, so the leads are half the absolute differences."""
        return m.lead[edge] >= _lead(m, layout, *edge)

    @model.Constraint(model.CLASHES)
    def overlaps(m: Any, *clash: str) -> Any:
        """overlap_ikjl >= X_ik + X_jl - 1"""
        return m.overlap[clash] >= _overlap(m, layout, *clash)

    @model.Constraint(model.WATCHED)
    def shows_presence(m: Any, *option: str) -> Any:
        return layout.share(m, *option) <= m.is_present[option]

    @model.Constraint(model.FORBIDDEN)
    def kept_apart(m: Any, i: str, k: str, j: str, other: str, t: str) -> Any:
        return presence(m, i, k, t) + presence(m, j, other, t) <= 1

    @model.Constraint(model.FORBIDDEN)
    def needs_buffer(m: Any, i: str, k: str, j: str, other: str, t: str) -> Any:
        """What j has more of `other` must be a third use in i. Any plan keeps this, but a relaxation would not."""
        if k == other or (i, j, UNUSED, t) not in m.EDGES:
            return pyo.Constraint.Skip
        thirds = ((i, j, use, t) for use in (*m.SPACE_USES, UNUSED) if use not in (k, other))
        return -_lead(m, layout, i, j, other, t) <= sum(m.lead[edge] for edge in thirds if edge in m.EDGES)

    model.boundary = pyo.Expression(
        rule=lambda m: pyo.quicksum(m.edge_length[e] * x for e, x in m.lead.items())
    )
    model.nuisance = pyo.Expression(
        rule=lambda m: pyo.quicksum(m.clash_penalty[c] * x for c, x in m.overlap.items())
    )


def parameters(dataset: Dataset, layout: Layout, options: Mapping[Option, bool]) -> dict[str, Any]:
    uses, periods = dataset.keys(layout.uses), layout.periods(dataset)
    lengths, clashes = undirected(dataset, "neighbours", "length"), {}
    edges = {
        (i, j, k, t): length
        for (i, j), length in lengths.items()
        for k, t in product((*uses, UNUSED), periods)
        if length and (k == UNUSED or (i, k, t) in options)
    }
    for (k, other), penalty in undirected(dataset, "conflicts", "penalty").items():
        for ((i, j), length), t in product(lengths.items(), periods):
            for here, there in ((k, other), (other, k)):
                if (i, here, t) in options and (j, there, t) in options:
                    clashes[i, here, j, there, t] = penalty * length
    forbidden = [clash for clash, penalty in clashes.items() if penalty != penalty]
    present = (option for i, k, j, other, t in forbidden for option in ((i, k, t), (j, other, t)))
    locked = {
        option: int(is_in) for option, (_, is_in) in locks(dataset, layout).items() if option in options
    }
    penalties = {clash: penalty for clash, penalty in clashes.items() if penalty > 0}
    return {
        "SPACE_USES": uses,
        "SPACE_OPTIONS": list(options),
        "LOCKED": list(locked),
        "EDGES": list(edges),
        "CLASHES": list(penalties),
        "FORBIDDEN": forbidden,
        "WATCHED": [option for option in dict.fromkeys(present) if not options[option]],
        "space_is_whole": all(options.values()),
        "locked_at": locked,
        "edge_length": edges,
        "clash_penalty": penalties,
    }


def _excess(name: str, unit: str, helper: str, rows: str, floor: Any) -> Objective:
    """A sum of helper variables, each the greater of 0 and its `floor`."""

    def settle(m: Any) -> None:
        for index, variable in m.component(helper).items():
            variable.set_value(max(0.0, pyo.value(floor(m, *index))), skip_validation=True)

    def extrema(m: Any) -> list[OneBinds]:
        return [OneBinds([m.component(rows)[index]], [x]) for index, x in m.component(helper).items()]

    return Objective(
        name, "min", lambda m: m.component(name), unit, extrema=extrema, is_traded=False, settle=settle
    )


def objectives(dataset: Dataset, layout: Layout) -> list[Objective]:
    found = []
    if dataset.has("neighbours"):
        found.append(_excess("boundary", "length", "lead", "leads", lambda m, *edge: _lead(m, layout, *edge)))
    if dataset.has("conflicts"):
        found.append(
            _excess("nuisance", "", "overlap", "overlaps", lambda m, *clash: _overlap(m, layout, *clash))
        )
    return found
