"""The page's requests. A name in one only ever picks from a list that the server made."""

from __future__ import annotations

import json
import mimetypes
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from ...data.errors import InputError
from ...data.formats import limits
from .. import api
from .gallery import GALLERY
from .uploads import SUFFIXES, TooLarge, check_upload
from .workspace import Upload, Workspace

_K = TypeVar("_K")
_V = TypeVar("_V")
_LARGEST_ORDER = 2_000_000  # bytes
_PAGE, _REPORT = files(__package__) / "page", files("planfront.runners.output.report")
_ASSETS = {
    **{own.name: own for own in _PAGE.iterdir() if own.name.endswith((".js", ".css"))},
    **{name: _REPORT / name for name in ("dom.js", "page.css")},
    "plotly.js": files("plotly") / "package_data" / "plotly.min.js",
}
_STARTERS = {"example": api.example, "template": api.template}


def _picked(among: Mapping[_K, _V], name: _K) -> _V:
    if name not in among:
        raise HTTPException(404, "There is no such thing here. The page may have been started afresh.")
    return among[name]


def _size(request: Request) -> int:
    """The server reads no more than this, so it can be judged before anything is stored."""
    if (
        not (stated := request.headers.get("content-length", "")).isdecimal()
        or "transfer-encoding" in request.headers
    ):
        raise HTTPException(411, "The request must state its length.")
    return int(stated)


async def _body(request: Request) -> dict[str, Any]:
    if _size(request) > _LARGEST_ORDER:
        raise TooLarge("there are too many changes for one run; make them in the workbook")
    try:
        body = json.loads(await request.body() or "{}")
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise InputError("expected a JSON object")
    return body


def _json(body: object, status: int = 200) -> Response:
    # In ASCII, which holds even half of a surrogate pair from a user's file.
    return Response(json.dumps(body), status, media_type=JSONResponse.media_type)


def _refusal(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json({"error": error.detail}, error.status_code)
    return _json({"error": str(error)}, 413 if isinstance(error, TooLarge) else 400)


class _Routes:
    def __init__(self, workspace: Workspace, token: str) -> None:
        self.workspace, self.token = workspace, token

    def _upload(self, request: Request) -> Upload:
        return _picked(self.workspace.uploads, request.path_params["number"])

    def page(self, _: Request) -> Response:
        return HTMLResponse((_PAGE / "index.html").read_text(encoding="utf-8").replace("TOKEN", self.token))

    def asset(self, request: Request) -> Response:
        name = request.path_params["name"]
        kind = "text/css" if name.endswith(".css") else "text/javascript"
        return Response(_picked(_ASSETS, name).read_bytes(), media_type=kind)

    def gallery(self, _: Request) -> Response:
        models = [{"name": name, "title": title, "about": about} for name, (title, about) in GALLERY.items()]
        return _json({"models": models, "suffixes": SUFFIXES, "largest": limits.FILE_BYTES})

    async def _starter(self, model: str, kind: str, folder: Path) -> Path:
        write, _ = _picked(_STARTERS, kind), _picked(GALLERY, model)
        path = folder / f"{model}{'-template' * (kind == 'template')}.xlsx"
        if not path.exists():
            await run_in_threadpool(write, model, path)
        return path

    async def starter(self, request: Request) -> Response:
        path = await self._starter(
            request.path_params["model"], request.path_params["kind"], self.workspace.folder
        )
        return FileResponse(path, filename=path.name)

    async def state(self, _: Request) -> Response:
        return _json(self.workspace.state())

    async def new_input(self, request: Request) -> Response:
        body, uploads = (
            await _body(request),
            {str(n): own for n, own in self.workspace.uploads.items() if own.check},
        )
        upload = self.workspace.new_upload(
            _picked(uploads, str(body["after"])) if body.get("after") else None
        )
        if body.get("example"):
            path = await self._starter(str(body["example"]), "example", upload.folder)
            upload.sizes[path.name], upload.is_example = path.stat().st_size, True
        return _json({"number": upload.number})

    async def receive(self, request: Request) -> Response:
        upload, name, size = self._upload(request), request.query_params.get("name", ""), _size(request)
        check_upload(name, size, [*upload.sizes.values()])
        if upload.check is not None or name.casefold() in map(str.casefold, upload.sizes):
            raise InputError(f"{name}: this input already has its files, or one of that name")
        upload.sizes[name] = size
        upload.arriving += 1
        try:
            with (upload.folder / name).open("xb") as file:
                async for chunk in request.stream():
                    file.write(chunk)
        except (ClientDisconnect, OSError) as error:
            del upload.sizes[name]
            (upload.folder / name).unlink(missing_ok=True)
            raise InputError(f"{name} could not be stored ({error})") from None
        finally:
            upload.arriving -= 1
        return _json({})

    async def input_file(self, request: Request) -> Response:
        upload, name = self._upload(request), request.query_params.get("name", "")
        _picked(upload.sizes, name)
        return FileResponse(upload.folder / name, filename=name, media_type="application/octet-stream")

    async def check(self, request: Request) -> Response:
        self.workspace.check(self._upload(request), await _body(request))
        return _json({})

    async def findings(self, request: Request) -> Response:
        check = self._upload(request).check
        made = {name: check.output / name for name in check.news.get("files", ())} if check else {}
        return FileResponse(_picked(made, "findings.json"))

    async def run(self, request: Request) -> Response:
        return _json({"number": self.workspace.run(self._upload(request), await _body(request))})

    async def stop(self, request: Request) -> Response:
        _picked(self.workspace.runs, request.path_params["number"])[1].stop()
        return _json({})

    async def result(self, request: Request) -> Response:
        _, job = _picked(self.workspace.runs, number := request.path_params["number"])
        path = _picked(
            {name: job.output / name for name in job.news.get("files", ())}, request.path_params["name"]
        )
        if path.suffix == ".html" and "download" not in request.query_params:
            # The report has a policy of its own, which allows only its own scripts.
            return FileResponse(
                path, media_type="text/html", headers={"Content-Security-Policy": "frame-ancestors 'self'"}
            )
        kind = mimetypes.guess_type(path.name)[0] or "application/octet-stream"
        return FileResponse(path, filename=f"run-{number}-{path.name}", media_type=kind)


def application(workspace: Workspace, token: str, lifespan: Any) -> Starlette:
    own = _Routes(workspace, token)
    routes = [
        Route("/", own.page),
        Route("/assets/{name}", own.asset),
        Route("/gallery", own.gallery),
        Route("/gallery/{model}/{kind}", own.starter),
        Route("/state", own.state),
        Route("/inputs", own.new_input, methods=["POST"]),
        Route("/inputs/{number:int}/file", own.receive, methods=["PUT"]),
        Route("/inputs/{number:int}/file", own.input_file),
        Route("/inputs/{number:int}/check", own.check, methods=["POST"]),
        Route("/inputs/{number:int}/findings", own.findings),
        Route("/inputs/{number:int}/runs", own.run, methods=["POST"]),
        Route("/runs/{number:int}/stop", own.stop, methods=["POST"]),
        Route("/runs/{number:int}/{name}", own.result),
    ]
    handlers = {InputError: _refusal, HTTPException: _refusal}
    return Starlette(routes=routes, exception_handlers=handlers, lifespan=lifespan)
