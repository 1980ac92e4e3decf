"""The options of Gurobi. It would move a value into its range in silence, so the range is checked here."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import ClassVar

import gurobipy as gp

from ..controls import Kind, Value
from ..outcome import SolverError
from .catalogue import CUTOFF, FILES, OUTPUT, Catalogue, Refusal, all_of, read_number, read_whole

_LICENCE = "licences and servers are set in the file gurobi.lic"


class GurobiOptions(Catalogue):
    refused: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(["Cutoff", "BestObjStop", "BestBdStop"], CUTOFF),
        **dict.fromkeys(["OutputFlag", "LogToConsole", "LogFile"], OUTPUT),
        **dict.fromkeys(["ResultFile", "SolFiles", "Record"], FILES),
        **dict.fromkeys(["CS*", "Cloud*", "WLS*", "Worker*", "*Server*", "TSPort", "LicenseID"], _LICENCE),
    }
    kinds: ClassVar[Mapping[str, Kind]] = {
        "MIPGap": Kind.RELATIVE_GAP,
        "MIPGapAbs": Kind.ABSOLUTE_GAP,
        "TimeLimit": Kind.TIME_LIMIT,
        **all_of(
            Kind.WORK_LIMIT, "NodeLimit SolutionLimit IterationLimit BarIterLimit WorkLimit SoftMemLimit"
        ),
        **all_of(
            Kind.HARMLESS,
            """Threads Seed Method NodeMethod MIPFocus NumericFocus IntegralityFocus Heuristics NoRelHeur* RINS
            ImproveStart* Presolve PrePasses PreDual PreSparsify Aggregate Symmetry *Cuts CutPasses GomoryPasses
            VarBranch BranchDir ScaleFlag SimplexPricing BarOrder BarHomogeneous DualReductions DegenMoves
            ConcurrentMIP Nodefile* DisplayInterval""",
        ),
    }
    tolerances: ClassVar[Mapping[str, float]] = {
        "FeasibilityTol": 1e-8,
        "OptimalityTol": 1e-6,
        "IntFeasTol": 1e-9,
        "BarConvTol": 1e-8,
    }

    def names(self) -> Collection[str]:
        return [name for name in dir(gp.GRB.Param) if not name.startswith("_")]

    def value(self, name: str, text: str) -> Value:
        try:
            environment = gp.Env(params={"OutputFlag": 0})
        except gp.GurobiError as error:
            raise SolverError(f"Gurobi failed: {error}") from error
        with environment, gp.Model(env=environment) as model:
            _, value_type, _, least, most, _ = model.getParamInfo(name)
            value: Value = text
            if value_type is int:
                value = read_whole(text, least, most)
            elif value_type is float:
                value = read_number(text, least, most)
            try:
                model.setParam(name, value)
            except gp.GurobiError as error:
                raise Refusal(f"gurobi does not take it: {error}") from None
        return value
