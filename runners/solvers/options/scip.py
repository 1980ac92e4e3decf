"""The options of SCIP, which checks their names and values itself."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import ClassVar

import pyscipopt as scip

from ..controls import Kind, Value
from ..guest import muting
from .catalogue import CUTOFF, FILES, Catalogue, Refusal, all_of, read_flag, read_number, read_whole

_ERRORS = re.compile(rb"\[\w+\.c:\d+\] ERROR: .*\n")


class ScipOptions(Catalogue):
    refused: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(["limits/primal", "limits/dual", "limits/objectivestop"], CUTOFF),
        **dict.fromkeys(["*filename", "*optfile", "visual/*", "write/*", "reading/*"], FILES),
        "misc/catchctrlc": "planfront handles Ctrl-C itself",
    }
    kinds: ClassVar[Mapping[str, Kind]] = {
        "limits/gap": Kind.RELATIVE_GAP,
        "limits/absgap": Kind.ABSOLUTE_GAP,
        "limits/time": Kind.TIME_LIMIT,
        **all_of(
            Kind.WORK_LIMIT,
            """limits/nodes limits/totalnodes limits/stallnodes limits/memory limits/solutions limits/bestsol
            limits/restarts limits/softtime""",
        ),
        **all_of(
            Kind.HARMLESS,
            """heuristics/* nodeselection/* cutselection/* randomization/* display/* table/* timing/clocktype
            branching/*priority branching/scorefunc branching/preferbinary conflict/enable misc/usesymmetry
            separating/*freq separating/*priority separating/max* separating/*/maxrounds* presolving/maxrestarts
            presolving/*maxrounds presolving/*priority propagating/*freq propagating/*maxrounds*
            constraints/*/sepafreq constraints/*/propfreq lp/initalgorithm lp/resolvealgorithm lp/pricing
            lp/scaling lp/presolving lp/threads""",
        ),
    }
    tolerances: ClassVar[Mapping[str, float]] = {"numerics/feastol": 1e-8, "numerics/dualfeastol": 1e-7}

    def __init__(self) -> None:
        self.model = scip.Model()
        self.model.hideOutput()
        self.defaults: dict[str, Value] = self.model.getParams()

    def names(self) -> Collection[str]:
        return self.defaults.keys()

    def value(self, name: str, text: str) -> Value:
        default = self.defaults[name]
        value: Value = text
        if isinstance(default, bool):
            value = read_flag(text)
        elif isinstance(default, int):
            value = read_whole(text, -(2**62), 2**62)
        elif isinstance(default, float):
            value = read_number(text)
        try:
            with muting(2, _ERRORS):
                self.model.setParam(name, value)
        except (ValueError, TypeError, OverflowError):
            raise Refusal(f"scip does not take the value '{text}'; its default is {default}") from None
        return value
