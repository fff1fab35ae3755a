"""Which crossings' unsafe designs a dispatcher has acknowledged. No I/O."""

import hashlib
from collections.abc import Iterable

from pzsdiag.alarms.model import Action, DesignAcknowledgement
from pzsdiag.site.crossing import Crossing
from pzsdiag.site.model import Site


class DesignBanner:
    """An acknowledgement holds for as long as the crossing's description stays as it was."""

    def __init__(
        self, saved: Iterable[DesignAcknowledgement], changed: dict[str, DesignAcknowledgement]
    ) -> None:
        self.in_force: dict[str, DesignAcknowledgement] = {}
        self._latest = {each.crossing: each for each in saved}
        self._changed = changed

    def use_site(self, site: Site) -> None:
        self.in_force = {
            key: each
            for key, each in self._latest.items()
            if key in site.crossings and each.fingerprint == _fingerprint(site.crossings[key])
        }

    def acknowledge(self, crossing: Crossing, action: Action) -> None:
        key, fingerprint = crossing.id, _fingerprint(crossing)
        self.in_force[key] = self._latest[key] = self._changed[key] = DesignAcknowledgement(
            crossing=key, by=action.by, time=action.time, note=action.note, fingerprint=fingerprint
        )


def _fingerprint(crossing: Crossing) -> str:
    # Without the defaults, so that a key added by a later release does not bring every banner back.
    design = crossing.model_dump_json(exclude={"location"}, exclude_defaults=True)
    return hashlib.blake2s(design.encode(), digest_size=8).hexdigest()
