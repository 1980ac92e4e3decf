"""The options of GLPK: the fields of glp_smcp and glp_iocp, and glpsol's `mipgap` and `tmlim`.

GLPK aborts the whole process on a value that is out of range, so each is checked here.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import ClassVar

import swiglpk as glp

from ..controls import Kind, Option, Value
from .catalogue import CUTOFF, OUTPUT, Catalogue, Refusal, all_of, read_flag, read_number, read_whole

# For each option, the prefix and the ends of the names of GLPK's constants.
_CHOICES = {
    "meth": ("GLP_", "primal dualp dual"),
    "pricing": ("GLP_PT_", "std pse"),
    "r_test": ("GLP_RT_", "std har"),
    "br_tech": ("GLP_BR_", "ffv lfv mfv dth pch"),
    "bt_tech": ("GLP_BT_", "dfs bfs blb bph"),
    "pp_tech": ("GLP_PP_", "none root all"),
}
_FLAGS = ("gmi_cuts", "mir_cuts", "cov_cuts", "clq_cuts", "fp_heur", "sr_heur")


class GlpkOptions(Catalogue):
    refused: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(["obj_ll", "obj_ul"], CUTOFF),
        **dict.fromkeys(["msg_lev", "out_frq", "out_dly"], OUTPUT),
        "presolve": "planfront keeps the model loaded in glpk, which its presolver does not allow",
    }
    kinds: ClassVar[Mapping[str, Kind]] = {
        **all_of(Kind.RELATIVE_GAP, "mip_gap mipgap"),
        **all_of(Kind.TIME_LIMIT, "tm_lim tmlim"),
        "it_lim": Kind.WORK_LIMIT,
        **dict.fromkeys([*_CHOICES, *_FLAGS], Kind.HARMLESS),
    }
    tolerances: ClassVar[Mapping[str, float]] = {
        "tol_bnd": 1e-7,
        "tol_dj": 1e-7,
        "tol_int": 1e-9,
        "tol_obj": 1e-11,
    }

    def names(self) -> Collection[str]:
        return [*self.kinds, *self.tolerances, *self.refused, "tol_piv"]

    def value(self, name: str, text: str) -> Value:
        if name in _CHOICES:
            return _constant(text, *_CHOICES[name])
        if name in _FLAGS:
            return int(read_flag(text))
        if name in ("it_lim", "tm_lim"):
            return read_whole(text, least=0)
        if self.kinds.get(name) is Kind.RELATIVE_GAP:
            return read_number(text, least=0, most=1e9)  # An infinite gap is met before there is a plan.
        number = read_number(text, least=0)
        if name.startswith("tol_") and not 0 < number < 1:
            raise Refusal(f"expected a number above 0 and below 1, found {text}")
        return number

    def option(self, name: str, text: str) -> Option:
        option = super().option(name, text)
        if name == "tm_lim":  # It is in milliseconds.
            return Option(name, float(option.value) / 1000, option.kind)
        return option


def _constant(text: str, prefix: str, words: str) -> int:
    """Read one of GLPK's constants from its name, the end of its name, or its number."""
    for word in words.split():
        constant = int(getattr(glp, prefix + word.upper()))
        if text.lower() in (word, prefix.lower() + word, str(constant)):
            return constant
    raise Refusal(f"expected one of {', '.join(words.split())}, found '{text}'")
