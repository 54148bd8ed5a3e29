"""What the server saves, and how it is doing, for the gallery's status page."""

import asyncio
import json
import os
import time
from collections import Counter, deque
from contextlib import suppress
from pathlib import Path
from typing import Any

from starlette.types import Scope

from bmmv_server import metrics
from bmmv_server.jobs.budget import Budget
from bmmv_server.jobs.ledger import FOLDER_VARIABLE

_ERRORS_KEPT = 50
_SHARING_SECONDS = 1
_URL_CHARACTERS = 300


class Status:
    """With several workers, each leaves its own part in a file for the others."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._since = budget, time.time()
        self._errors: deque[dict[str, Any]] = deque(maxlen=_ERRORS_KEPT)
        self._folder = Path(folder) if (folder := os.environ.get(FOLDER_VARIABLE)) else None

    def add_error(self, scope: Scope, status: int, problem: bytes) -> None:
        url = b"?".join(filter(None, (scope["raw_path"], scope["query_string"])))
        error = {
            "time": time.time(),
            "status": status,
            "url": url[:_URL_CHARACTERS].decode("latin-1"),
        }
        with suppress(ValueError, LookupError, TypeError):
            self._errors.append(error | {"detail": json.loads(problem)["detail"]})

    async def share(self) -> None:
        shared = None
        while self._folder:
            if (own := self._own()) != shared:
                with suppress(OSError):
                    draft = self._folder / f"status-{os.getpid()}"
                    draft.write_text(json.dumps(shared := own))
                    draft.replace(draft.with_suffix(".json"))
            await asyncio.sleep(_SHARING_SECONDS)

    async def report(self, uploads: int | None) -> dict[str, Any]:
        workers = [self._own(), *await asyncio.to_thread(self._others)]
        queue = Counter[str]()
        for worker in workers:
            queue.update(worker["queue"])
        errors = (error for worker in workers for error in worker["errors"])
        return {
            "since": self._since,
            **await asyncio.to_thread(metrics.totals),
            "queue": {**queue, "uploads": uploads},
            "errors": sorted(errors, key=lambda error: -error["time"])[:_ERRORS_KEPT],
        }

    def _own(self) -> dict[str, Any]:
        return {"queue": self._budget.counts(), "errors": list(self._errors)}

    def _others(self) -> list[dict[str, Any]]:
        found = []
        for path in self._folder.glob("status-*.json") if self._folder else ():
            with suppress(OSError):
                if (worker := int(path.stem.removeprefix("status-"))) != os.getpid():
                    os.kill(worker, 0)  # Raises if it has ended.
                    found.append(json.loads(path.read_text()))
        return found
