"""What surrounds every command: errors as exit codes, progress, and a clean standard output."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from ...data.errors import InputError, PlanfrontError
from ..api import NOTICE, ON_READ, PROGRESS
from ..output.destinations import check_destination
from ..output.files import check_against, check_filling, fill, rescue, write
from ..output.log_destination import check_log_destination
from ..output.terminal import literal, show
from ..problem.input import Input
from ..results.answers import Answer, Front, Result, Sweep
from ..solvers.guest import flush_c_output
from ..solvers.outcome import Status
from ..tasks.sweep import FAILED, INVALID

DONE, SOLVER_FAILED, BAD_INPUT, NO_PLAN, CUT_SHORT = range(5)


def console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if hasattr(stream, "reconfigure"):
        stream.reconfigure(errors="backslashreplace")  # a legacy code page may lack a user's letters
    return Console(file=stream, highlight=False, width=None if stream.isatty() else 160)


def say(text: str, style: str = "") -> None:
    console(stderr=True).print(literal(text, style), soft_wrap=True)


def print_json(body: object) -> None:
    print(json.dumps(body, allow_nan=False))


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            say(f"error: {problem}", "red")
        raise typer.Exit(BAD_INPUT) from None
    except PlanfrontError as error:
        say(f"error: {error}", "red")
        raise typer.Exit(SOLVER_FAILED) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        say(f"error: {error}", "red")
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        say("Interrupted.")
        raise typer.Exit(CUT_SHORT) from None


@contextmanager
def chatter_to_stderr() -> Iterator[None]:
    """Whatever else a solver or a user's model may print must not break the JSON."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        flush_c_output()
        os.dup2(kept, 1)
        os.close(kept)


@contextmanager
def _progress_bar() -> Iterator[None]:
    screen = console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task("starting", total=None)

        def update(what: str, done: int, total: int | None) -> None:
            count = f": {done:,} of {total:,}" if total else f": {done:,}" if done else ""
            bar.tasks[0].total = total
            bar.update(task, description=literal(what).plain + count, completed=done)

        def notify(message: str) -> None:
            screen.print(literal(f"note: {message}", "yellow"), soft_wrap=True)

        token, notice_token = PROGRESS.set(update), NOTICE.set(notify)
        try:
            yield
        finally:
            PROGRESS.reset(token)
            NOTICE.reset(notice_token)


@contextmanager
def _checking_against_input(outputs: list[Path]) -> Iterator[None]:
    def check(given: Input) -> None:
        for path in outputs:
            check_against(given, path.expanduser())

    token = ON_READ.set(check)
    try:
        yield
    finally:
        ON_READ.reset(token)


def deliver(
    work: Callable[[], Answer],
    source: Path,
    outputs: list[Path] | None,
    as_json: bool,
    copy: Path | None = None,
    plans: Sequence[Path | None] = (),
    log: Path | None = None,
) -> None:
    """Check the outputs, do the work, write and show its answer, and exit with its code.

    `copy` is for the input's workbook with the plan filled in. The work reads the `plans`, and writes the `log`.
    """
    if log is not None:
        check_log_destination(log, [*(outputs or []), copy])
    if copy is not None:
        check_filling(copy.expanduser(), source.expanduser())
        if any(path.expanduser().resolve() == copy.expanduser().resolve() for path in outputs or []):
            raise InputError(f"cannot write {copy}: it is given to both --out and --fill")
    for path in outputs or []:
        for read in filter(None, (source, *plans)):
            check_destination(path.expanduser(), read.expanduser())
    with chatter_to_stderr(), _progress_bar(), _checking_against_input(outputs or []):
        answer = work()
    code, notes = _exit_code(answer), []
    for path in outputs or []:
        try:
            write(answer, path.expanduser())
            notes.append(f"Wrote {path}")
        except (OSError, InputError) as error:
            code = code or BAD_INPUT
            notes.append(f"error: {path} could not be written ({error}). {_rescued(answer, path)}")
    if copy is not None and isinstance(answer, Result):
        try:
            fill(answer, copy.expanduser())
            notes.append(f"Wrote {copy}")
        except (OSError, InputError) as error:
            code = code or BAD_INPUT
            notes.append(f"error: {copy} was not written ({error}).")
    if as_json:
        print_json(answer.to_dict())
    else:
        show(answer, console())
    for warning in answer.warnings:
        say(f"warning: {warning}", "yellow")
    for note in notes:
        say(note)
    raise typer.Exit(code)


def _rescued(answer: Answer, path: Path) -> str:
    try:
        return f"It was saved as {rescue(answer, path)}"
    except (OSError, InputError) as error:
        return f"Nor could a temporary copy ({error})."


def _exit_code(answer: Answer) -> int:
    if isinstance(answer, Front) and answer.failure:
        return SOLVER_FAILED
    if isinstance(answer, Sweep):
        for status, code in ((FAILED, SOLVER_FAILED), (INVALID, BAD_INPUT)):
            if (answer.table["status"] == status).any():
                return code
    if answer.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return NO_PLAN
    return CUT_SHORT if answer.cut_short or answer.status is Status.STOPPED else DONE
