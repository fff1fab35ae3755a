import json
import sys
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).parent.parent / "data"
PZSDIAG = [sys.executable, "-m", "pzsdiag"]


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)
