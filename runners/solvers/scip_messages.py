"""What passes between SCIP's adapter and SCIP's process. It imports little, so that the process starts quickly."""

from __future__ import annotations

import math
import pickle
from dataclasses import dataclass, field
from typing import IO, Any

from numpy.typing import NDArray

from .curves import Curve

Array = NDArray[Any]
# To the process: end the present solve. From it: SCIP is loaded.
INTERRUPT = "interrupt"
READY = "ready"
# The status of a reply that only reports a better plan, while the solve goes on.
SOLVING = "solving"


@dataclass(eq=False)
class ScipModel:
    """The part of a program that no solve changes, with its matrix by rows, and SCIP's settings for it."""

    integer: Array
    row_starts: Array
    columns: Array
    coefficients: Array
    products: tuple[Array, Array, Array, Array]  # the rows, the two columns and the coefficients
    curves: tuple[Curve, ...]
    # For "presolve", "heuristics" or "separating": the name of a SCIP_PARAMSETTING.
    emphasis: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)


@dataclass
class ScipRequest:
    """One solve. Each row of the bounds holds a lower and an upper one."""

    cost: Array
    column_bounds: Array
    row_bounds: Array
    start: Array | None
    parameters: dict[str, Any]  # its gaps and the user's options, which win over the model's own
    log_file: str | None
    deadline: float  # on the monotonic clock, which all of a machine's processes share
    most_plans: int


@dataclass
class ScipJob:
    """A request on the model with this key. The model itself is sent only once."""

    request: ScipRequest
    key: int
    model: ScipModel | None
    kept: list[int]  # the keys of all models that may be solved again


@dataclass
class ScipReply:
    """SCIP's status or error message, its plans from the best down, and its bound."""

    status: str
    plans: list[Array] = field(default_factory=list)
    bound: float = -math.inf
    is_last: bool = False  # whether the process ends after it


def send(message: object, stream: IO[bytes]) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()
