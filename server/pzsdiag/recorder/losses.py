"""The loss of a store, as it is kept on record and as it is put in words."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pzsdiag.core.text import Text, joined_texts
from pzsdiag.core.times import to_datetime

JOURNAL, ALARMS, ACCOUNTS, TRENDS = "journal.sqlite", "alarms.sqlite", "accounts.sqlite", "trends.sqlite"

LossKind = Literal["deleted", "emptied", "replaced", "older", "damaged"]

_HAPPENED: dict[LossKind, Text] = {
    "deleted": Text("{file} was found missing at {time}.", "Soubor {file} chyběl při kontrole {time}."),
    "emptied": Text("{file} was found empty at {time}.", "Soubor {file} byl při kontrole {time} prázdný."),
    "replaced": Text(
        "{file} was found at {time} to have been replaced by another file.",
        "Soubor {file} byl při kontrole {time} nahrazen jiným.",
    ),
    "older": Text(
        "{file} was found at {time} to be an older copy.",
        "Soubor {file} byl při kontrole {time} nahrazen starší kopií.",
    ),
    "damaged": Text("{file} was found damaged at {time}.", "Soubor {file} byl při kontrole {time} poškozen."),
}
_LAST_CHANGE = Text("It had held records up to {time}.", "Měl záznamy až do {time}.")
_MEANS = {
    JOURNAL: Text(
        "Recorded events, passages and findings may be missing.",
        "Mohou chybět zaznamenané události, průjezdy a nálezy.",
    ),
    ALARMS: Text(
        "Alarms, open faults with their safety measures, and entries of the audit log may be missing.",
        "Mohou chybět alarmy, otevřené poruchy s jejich opatřeními a záznamy protokolu obsluhy.",
    ),
    ACCOUNTS: Text(
        "Check the accounts and tokens: new ones may be missing, and removed ones may be back.",
        "Zkontrolujte účty a tokeny: nové mohou chybět a odstraněné mohou být zpět.",
    ),
    TRENDS: Text(
        "The trends are rebuilt from the journal. Only a backup has the days that it no longer holds.",
        "Trendy se znovu sestaví z deníku. Dny, které už v deníku nejsou, má jen záloha.",
    ),
}
_KEPT = Text("What was left of it is kept in {place}.", "Co z něj zbylo, je uchováno v {place}.")
_WAY_BACK = Text(
    "Stop the server and restore a backup of the whole data folder, or accept the loss with"
    " `pzsdiag repair --data {folder}`.",
    "Zastavte server a obnovte celou složku s daty ze zálohy, nebo ztrátu přijměte příkazem"
    " `pzsdiag repair --data {folder}`.",
)
_ACCEPTED = Text("The loss was accepted at {time}.", "Ztráta byla přijata {time}.")


@dataclass(frozen=True, slots=True, kw_only=True)
class Loss:
    """Stored as JSON: add fields, and never rename one."""

    file: str
    kind: LossKind
    found: int
    last_change: int | None = None
    """When another store last saw the lost one change."""
    kept_in: str = ""
    """The folder, within the data folder, that holds what was left of the file."""
    saved: Text | None = None
    """What a repair could save."""
    accepted: int | None = None
    """Until an administrator accepts it, its alarm stands and `verify` fails."""
    alarmed: bool = False

    @property
    def key(self) -> str:
        return f"{self.file} {self.found}"

    def message(self, data_dir: Path) -> Text:
        sentences = [_HAPPENED[self.kind].format(file=self.file, time=moment(self.found))]
        if self.last_change:
            sentences.append(_LAST_CHANGE.format(time=moment(self.last_change)))
        if self.saved:
            sentences.append(self.saved)
        sentences.append(_MEANS[self.file])
        if self.kept_in:
            sentences.append(_KEPT.format(place=str(data_dir / self.kept_in)))
        if not self.accepted:
            sentences.append(_WAY_BACK.format(folder=str(data_dir)))
        elif self.file != TRENDS:
            sentences.append(_ACCEPTED.format(time=moment(self.accepted)))
        return joined_texts(sentences, " ")


def moment(time: int) -> str:
    return f"{to_datetime(time):%Y-%m-%d %H:%M:%S} UTC"
