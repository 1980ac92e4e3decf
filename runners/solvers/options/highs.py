"""The options of HiGHS, which checks their names and values itself."""

from __future__ import annotations

import tempfile
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import ClassVar

import highspy

from ..controls import Kind, Value
from .catalogue import CUTOFF, FILES, OUTPUT, Catalogue, Refusal, all_of, read_flag, read_number, read_whole

# The first-order methods are not among these, since they stop at a far looser tolerance.
_EXACT_METHODS = ("choose", "simplex", "ipm", "ipx", "hipo")
_READERS = {"kBool": read_flag, "kInt": read_whole, "kDouble": read_number, "kString": str}


class HighsOptions(Catalogue):
    refused: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(["objective_bound", "objective_target"], CUTOFF),
        **dict.fromkeys(["output_flag", "log_to_console", "log_file"], OUTPUT),
        **dict.fromkeys(["*_file", "write_*"], FILES),
    }
    kinds: ClassVar[Mapping[str, Kind]] = {
        "mip_rel_gap": Kind.RELATIVE_GAP,
        "mip_abs_gap": Kind.ABSOLUTE_GAP,
        "time_limit": Kind.TIME_LIMIT,
        **all_of(Kind.WORK_LIMIT, "mip_max_nodes mip_max_stall_nodes mip_max_leaves mip_max_improving_sols"),
        **all_of(Kind.WORK_LIMIT, "simplex_iteration_limit ipm_iteration_limit"),
        **all_of(
            Kind.HARMLESS,
            """presolve parallel threads random_seed simplex_*strategy simplex_update_limit simplex_max_concurrency
            mip_detect_symmetry mip_allow_* mip_heuristic_* mip_max_start_nodes mip_root_presolve_only
            mip_lifting_for_probing mip_lp_age_limit mip_pool_* mip_pscost_minreliable mip_find_analytic_centre
            mip_min_logging_interval mip_report_level log_dev_level""",
        ),
    }
    tolerances: ClassVar[Mapping[str, float]] = {
        "primal_feasibility_tolerance": 1e-7,
        "dual_feasibility_tolerance": 1e-7,
        "ipm_optimality_tolerance": 1e-8,
    }

    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)

    def names(self) -> Collection[str]:
        with tempfile.TemporaryDirectory(prefix="planfront-") as folder:
            listing = Path(folder, "options.txt")
            self.highs.writeOptions(str(listing))
            lines = listing.read_text(encoding="utf-8").splitlines()
        return [line.split()[0] for line in lines if line.strip() and not line.startswith("#")]

    def spelling(self, name: str) -> str | None:
        # HiGHS also takes advanced options that it does not list.
        status, _ = self.highs.getOptionType(name.lower())
        return name.lower() if status == highspy.HighsStatus.kOk else None

    def value(self, name: str, text: str) -> Value:
        _, option_type = self.highs.getOptionType(name)
        value: Value = _READERS[option_type.name](text)  # type: ignore[operator]
        if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            _, default = self.highs.getOptionValue(name)
            raise Refusal(f"highs does not take the value '{text}'; its default is {default}")
        return value

    def kind(self, name: str, value: Value) -> Kind:
        if name in ("solver", "mip_lp_solver", "mip_ipm_solver") and value in _EXACT_METHODS:
            return Kind.HARMLESS
        if (name, value) == ("run_crossover", "on"):
            return Kind.HARMLESS
        return super().kind(name, value)
