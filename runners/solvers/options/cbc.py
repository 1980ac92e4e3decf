"""The options of CBC. Its command line mixes them with commands, so only listed names and plain values pass."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from typing import ClassVar

from ..cbc import ask_cbc
from ..controls import Kind, Value
from .catalogue import CUTOFF, Catalogue, Refusal, all_of, read_number, read_whole

# As CBC lists them: the part in brackets may be left out.
_NUMBERS = """dualB(ound) dualT(olerance) primalT(olerance) primalW(eight) zeroT(olerance) allow(ableGap) cuto(ff)
    inc(rement) integerT(olerance) preT(olerance) pumpC(utoff) ratio(Gap) sec(onds)"""
_WHOLE_NUMBERS = """idiot(Crash) maxF(actor) maxIt(erations) randomS(eed) slog(Level) sprint(Crash) cutD(epth)
    cutL(ength) depth(MiniBab) hot(StartMaxIts) log(Level) maxN(odes) maxSo(lutions) passC(uts)
    passF(easibilityPump) passT(reeCuts) pumpT(une) randomC(bcSeed) slow(cutpasses) strat(egy) strong(Branching)
    trust(PseudoCosts) thread(s)"""
_KEYWORDS = """chol(esky) crash cross(over) fact(orization) perturb(ation) presolve scal(ing) timeM(ode)
    clique(Cuts) combine(Solutions) combine2(Solutions) cost(Strategy) cuts(OnOff) Dins DivingS(ome)
    DivingC(oefficient) DivingF(ractional) DivingG(uided) DivingL(ineSearch) DivingP(seudoCost)
    DivingV(ectorLength) feas(ibilityPump) flow(CoverCuts) GMI(Cuts) gomory(Cuts) greedy(Heuristic)
    heur(isticsOnOff) knapsack(Cuts) lagomory(Cuts) latwomir(Cuts) lift(AndProjectCuts) local(TreeSearch)
    mixed(IntegerRoundingCuts) node(Strategy) pivotAndC(omplement) pivotAndF(ix) preprocess probing(Cuts)
    proximity(Search) randomi(zedRounding) reduce(AndSplitCuts) reduce2(AndSplitCuts) residual(CapacityCuts) Rens
    Rins round(ingHeuristic) two(MirCuts) Vnd(VariableNeighborhoodSearch) zero(HalfCuts)"""
_COMPLAINT = re.compile(r"Possible options[^;]*|valid range.*|is illegal|No match")


def _shortest_forms(listing: str) -> dict[str, str]:
    """Return the shortest form of each name in a listing, by its full name."""
    return {re.sub("[()]", "", entry): entry.partition("(")[0] for entry in listing.split()}


_SHORTEST = _shortest_forms(f"{_NUMBERS} {_WHOLE_NUMBERS} {_KEYWORDS}")


class CbcOptions(Catalogue):
    refused: ClassVar[Mapping[str, str]] = dict.fromkeys(["cutoff", "pumpCutoff"], CUTOFF)
    # Its preprocessing, rounding cuts and reduced-model heuristics have reported wrong optima, so are not here.
    kinds: ClassVar[Mapping[str, Kind]] = {
        "ratioGap": Kind.RELATIVE_GAP,
        "allowableGap": Kind.ABSOLUTE_GAP,
        "seconds": Kind.TIME_LIMIT,
        **all_of(Kind.WORK_LIMIT, "maxNodes maxSolutions"),
        **all_of(
            Kind.HARMLESS,
            """threads randomSeed randomCbcSeed logLevel slogLevel presolve scaling perturbation crash nodeStrategy
            strongBranching trustPseudoCosts costStrategy passCuts passTreeCuts cutDepth cliqueCuts gomoryCuts
            knapsackCuts probingCuts flowCoverCuts Diving* greedyHeuristic roundingHeuristic feasibilityPump
            passFeasibilityPump""",
        ),
    }
    tolerances: ClassVar[Mapping[str, float]] = {"primalTolerance": 1e-7, "dualTolerance": 1e-7}

    def names(self) -> Collection[str]:
        return list(_SHORTEST)

    def spelling(self, name: str) -> str | None:
        for full, shortest in _SHORTEST.items():
            if full.lower().startswith(name.lower()) and len(name) >= len(shortest):
                return full
        return None

    def value(self, name: str, text: str) -> Value:
        value: Value
        if name in _shortest_forms(_NUMBERS):
            value = read_number(text, least=0 if name == "seconds" else -math.inf)
        elif name in _shortest_forms(_WHOLE_NUMBERS):
            value = read_whole(text)
        elif re.fullmatch("[A-Za-z][A-Za-z0-9]*", text):
            value = {"true": "on", "false": "off"}.get(text.lower(), text)
        else:
            raise Refusal(f"expected one word, such as on or off, found '{text}'")
        # After a name that this build lacks, CBC would read the value as a command.
        if "No match" in ask_cbc(f"-{name}?"):
            raise Refusal("this build of cbc does not have it")
        if complaint := _COMPLAINT.search(ask_cbc(f"-{name}", str(value))):
            raise Refusal(f"cbc does not take the value '{text}' ({' '.join(complaint[0].split())})")
        return value

    def kind(self, name: str, value: Value) -> Kind:
        is_switched_off = value == "off" and name != "crossover"
        return Kind.HARMLESS if is_switched_off else super().kind(name, value)
