"""How far the worker has got. It writes this to a small file, which the server reads when a page asks."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pzsdiag.core.codec import from_json, to_json

Stage = Literal["waiting", "reading", "learning", "analysing", "reporting"]
"""`waiting` is for another upload's worker to end."""

_FILE = "progress.json"


@dataclass(frozen=True, slots=True)
class UploadProgress:
    stage: Stage
    percent: int
    """Of that stage."""


class ProgressFile:
    def __init__(self, folder: Path) -> None:
        self._path = folder / _FILE
        self._written: UploadProgress | None = None

    def write(self, stage: Stage, fraction: float) -> None:
        progress = UploadProgress(stage, int(100 * fraction))
        if progress != self._written:
            draft = self._path.with_suffix(".new")
            draft.write_text(to_json(progress), encoding="utf-8")
            draft.replace(self._path)
            self._written = progress

    def read(self) -> UploadProgress:
        try:
            return from_json(UploadProgress, self._path.read_bytes())
        except FileNotFoundError:
            return UploadProgress("waiting", 0)
