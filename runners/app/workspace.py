"""The inputs and runs of one server, in a temporary folder. Every tab sees the same ones."""

from __future__ import annotations

import shutil
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...data.errors import InputError
from .jobs import Job, kill, start_worker
from .orders import Order
from .uploads import WORKBOOKS, source_among, suffix_of

_MOST_AT_ONCE = 4


@dataclass
class Upload:
    """A set of files. Once it has been checked they never change, so a run's command stays true."""

    number: int
    folder: Path
    earlier: Upload | None = None  # the one that it revises
    sizes: dict[str, int] = field(default_factory=dict)  # by name, from when each starts to arrive
    arriving: int = 0
    is_example: bool = False
    check: Job | None = None

    @property
    def family(self) -> int:
        return self.earlier.family if self.earlier else self.number

    @property
    def source(self) -> str:
        return source_among(list(self.sizes))

    def inherit(self) -> None:
        """The earlier one's other files. A new workbook replaces the old, unless it revises another of them."""
        if (earlier := self.earlier) is None:
            return
        fresh = [name for name in self.sizes if name not in earlier.sizes and suffix_of(name) in WORKBOOKS]
        is_replaced = bool(fresh) and earlier.source not in self.sizes
        for name, size in earlier.sizes.items():
            if not ((is_replaced and name == earlier.source) or (self.folder / name).exists()):
                shutil.copyfile(earlier.folder / name, self.folder / name)
                self.sizes[name] = size
        first = fresh[0] if is_replaced else earlier.source
        self.sizes = dict(sorted(self.sizes.items(), key=lambda pair: pair[0] != first))


class Workspace:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="planfront-app-"))
        self.uploads: dict[int, Upload] = {}
        self.runs: dict[int, tuple[Upload, Job]] = {}
        self._jobs: list[Job] = []
        self._spare = start_worker(self.folder)  # so that no order waits for imports

    def new_upload(self, earlier: Upload | None) -> Upload:
        number = len(self.uploads) + 1
        (folder := self.folder / f"input-{number}").mkdir()
        self.uploads[number] = Upload(number, folder, earlier)
        return self.uploads[number]

    def _start(self, upload: Upload, order: Order) -> Job:
        if self._spare.poll() is not None:
            self._spare = start_worker(self.folder)
        self._jobs.append(
            job := Job(self._spare, order, upload.folder, self.folder / f"job-{len(self._jobs)}")
        )
        self._spare = start_worker(self.folder)
        return job

    def check(self, upload: Upload, body: dict[str, Any]) -> None:
        if upload.arriving or not upload.sizes:
            raise InputError("the files have not all arrived")
        if upload.check is None:
            upload.inherit()
        order, before = Order.of(body, "check", upload.source), upload.check
        upload.check = self._start(upload, order)
        if before is not None:
            kill(before.process)

    def run(self, upload: Upload, body: dict[str, Any]) -> int:
        """The input is read as in its last check."""
        if body.get("task") not in ("solve", "pareto") or upload.check is None:
            raise InputError("expected solve or pareto, of an input that has been checked")
        if sum(not job.ended for _, job in self.runs.values()) >= _MOST_AT_ONCE:
            raise InputError(f"{_MOST_AT_ONCE} runs are under way; stop one, or wait for it")
        own = {name: body.get(name) for name in ("settings", "objectives", "gap")}
        order = Order.of(self._reading(upload.check) | own, body["task"], upload.source)
        self.runs[number := len(self.runs) + 1] = upload, self._start(upload, order)
        return number

    @staticmethod
    def _reading(check: Job) -> dict[str, Any]:
        return asdict(check.order) | {"use": check.news.get("use", check.order.use)}

    def state(self) -> dict[str, Any]:
        inputs = [
            {"number": own.number, "family": own.family, "source": own.source, "files": list(own.sizes)}
            | {"isExample": own.is_example}
            | {
                "reading": self._reading(own.check),
                "check": own.check.state(),
                "checked": own.check.output.name,
            }
            for own in self.uploads.values()
            if own.check is not None
        ]
        runs = [
            {"number": number, "input": own.number, "family": own.family, "command": job.order.command()}
            | {"order": asdict(job.order), **job.state()}
            for number, (own, job) in self.runs.items()
        ]
        return {"inputs": inputs, "runs": runs}

    def close(self) -> None:
        for process in (self._spare, *(job.process for job in self._jobs)):
            kill(process)
            process.wait()
        shutil.rmtree(self.folder, ignore_errors=True)
