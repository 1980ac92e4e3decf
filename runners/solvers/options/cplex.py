"""The options of CPLEX, named as in its Python API: mip.tolerances.mipgap, or with Pyomo's underscores."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, ClassVar

import cplex

from ..controls import Kind, Value
from .catalogue import CUTOFF, FILES, Catalogue, Refusal, all_of, read_number, read_whole


class CplexOptions(Catalogue):
    refused: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(["*cutoff", "*objstop", "*.lowerobj", "*.upperobj", "*.objdifference"], CUTOFF),
        **dict.fromkeys(["output.*", "record"], FILES),
    }
    kinds: ClassVar[Mapping[str, Kind]] = {
        "mip.tolerances.mipgap": Kind.RELATIVE_GAP,
        "mip.tolerances.absmipgap": Kind.ABSOLUTE_GAP,
        "timelimit": Kind.TIME_LIMIT,
        **all_of(Kind.WORK_LIMIT, "dettimelimit mip.limits.nodes mip.limits.solutions mip.limits.treememory"),
        **all_of(
            Kind.HARMLESS,
            """threads parallel randomseed lpmethod advance emphasis.* mip.cuts.* mip.strategy.* mip.polishafter.*
            mip.limits.cutpasses mip.interval *.display preprocessing.presolve preprocessing.symmetry
            preprocessing.aggregator preprocessing.numpass simplex.?gradient read.scale workmem workdir""",
        ),
    }
    tolerances: ClassVar[Mapping[str, float]] = {
        "simplex.tolerances.feasibility": 1e-8,
        "simplex.tolerances.optimality": 1e-6,
        "mip.tolerances.integrality": 1e-9,
    }

    def __init__(self) -> None:
        self.model = cplex.Cplex()
        self.model.set_error_stream(None)
        self.parameters: dict[str, Any] = {
            repr(parameter).removeprefix("parameters."): parameter
            for parameter, _ in self.model.parameters.get_all()
        }

    def names(self) -> Collection[str]:
        return self.parameters.keys()

    def spelling(self, name: str) -> str | None:
        return super().spelling(name.replace("_", ".").removeprefix("parameters."))

    def value(self, name: str, text: str) -> Value:
        parameter = self.parameters[name]
        value: Value = text
        if parameter.type() is int:
            value = read_whole(text, parameter.min(), parameter.max())
        elif parameter.type() is float:
            value = read_number(text, parameter.min(), parameter.max())
        try:
            parameter.set(value)
        except cplex.exceptions.CplexError:
            raise Refusal(f"cplex does not take the value '{text}'") from None
        return value
