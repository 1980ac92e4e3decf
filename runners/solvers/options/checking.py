"""From the options as the user wrote them to options that one solver is known to take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from numbers import Integral

from ....data.errors import InputError, InputProblem, suggestion
from ..controls import Kind, Option
from ..registry import ADAPTED, adapter_name, is_installed
from ..run import Run
from .catalogue import Catalogue, Refusal

_MOST_THREADS = 1024


def check_threads(threads: object) -> None:
    """Raise InputError unless this is a number of threads, or None."""
    if threads is None:
        return
    if (
        isinstance(threads, bool)
        or not isinstance(threads, Integral)
        or not 1 <= int(threads) <= _MOST_THREADS
    ):
        raise InputError(f"threads: expected a whole number from 1 to {_MOST_THREADS}, found {threads}")


def unchecked(options: Mapping[str, object] | None) -> tuple[Option, ...]:
    """Return the user's options as text, so that Python and the command line are read alike."""
    if options is None:
        return ()
    if not isinstance(options, Mapping):
        raise InputError(f"solver options: expected a dict of names and values, found {options!r}")
    written = tuple(Option(str(name).strip(), str(value).strip()) for name, value in options.items())
    for option in written:
        text = f"{option.name}={option.value}"
        if not text.isprintable():
            raise InputError(f"solver options: expected printable text, found {text!r}")
    return written


def with_checked_options(run: Run, by_auto: bool = False) -> Run:
    """Make the run's solver the owner of its options, or raise InputError with each that it cannot take."""
    if not run.controls.options or run.controls.owner:
        return run
    solver = adapter_name(run.solver)
    catalogue = _catalogue_of(solver)
    options: dict[str, Option] = {}
    problems = []
    for written in run.controls.options:
        try:
            name = catalogue.spelling(written.name)
            if name is None:
                raise Refusal(_why_unknown(written.name, solver, catalogue, by_auto))
            options[name] = catalogue.option(name, str(written.value))
        except Refusal as refusal:
            problems.append(InputProblem(f"solver option '{written.name}': {refusal}"))
    if problems:
        raise InputError(problems)
    if by_auto:
        run.notify(f"the solver options are for {solver}, which auto takes for this model")
    for option in options.values():
        _warn_of_weakening(option, solver, run)
    return replace(run, controls=replace(run.controls, options=tuple(options.values()), owner=solver))


def _catalogue_of(solver: str) -> Catalogue:
    """Load one solver's catalogue, and with it that solver's library alone."""
    if solver not in ADAPTED:
        from .through_pyomo import PyomoOptions  # noqa: PLC0415 (Pyomo)

        return PyomoOptions(solver)
    module = import_module(f".{solver}", __package__)
    catalogue: Catalogue = getattr(module, f"{ADAPTED[solver].engine}Options")()
    return catalogue


def _why_unknown(name: str, solver: str, catalogue: Catalogue, by_auto: bool) -> str:
    whose = f"{solver}, which auto takes for this model," if by_auto else solver
    message = f"{whose} has no such option{suggestion(name, catalogue.names())}"
    for other in ADAPTED:
        if other != solver and is_installed(other) and _catalogue_of(other).spelling(name):
            return f"{message}; it is an option of {other}, so give --solver {other}"
    return message


def _warn_of_weakening(option: Option, solver: str, run: Run) -> None:
    if option.kind is Kind.UNTRUSTED:
        run.warn(
            f"the solver option {option.name} is not known to keep the proofs of {solver} true, "
            "so plans found with it are only feasible, with no bound"
        )
    elif option.kind is not Kind.HARMLESS:
        run.warn(
            f"the solver option {option.name} lets {solver} stop early, "
            "so a plan is optimal only where it was still proved"
        )
