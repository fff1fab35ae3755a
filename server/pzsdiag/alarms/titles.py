"""A short name for every rule that can alarm: those of the analysis, and the server's own."""

from pzsdiag.analysis.catalogue import RULES
from pzsdiag.core.text import Text

TITLES: dict[str, Text] = {
    "journal-failed": Text("Events are not being recorded", "Události se nezaznamenávají"),
    "store-lost": Text("Stored records were lost", "Uložené záznamy se ztratily"),
    "store-damaged": Text("A data file is damaged", "Soubor s daty je poškozen"),
    "certificate": Text("A certificate needs attention", "Certifikát vyžaduje zásah"),
    "archive-lagging": Text("The archive is behind", "Archiv je pozadu"),
    "archive-refused": Text("The archive refused records", "Archiv odmítl záznamy"),
    "host-clock": Text("The host's clock is off", "Hodiny počítače jdou špatně"),
    "point-fault": Text("A point cannot be read", "Bod nelze přečíst"),
    "overflow": Text("A queue overflowed", "Přetečení fronty"),
    "task-crashed": Text("Part of the server crashed", "Část serveru havarovala"),
    "reload-failed": Text("The site was not reloaded", "Konfigurace se nenačetla"),
    "alarm-store-failed": Text("Alarms are not being recorded", "Alarmy se nezaznamenávají"),
    "alarm-overflow": Text("Too many alarms", "Příliš mnoho alarmů"),
    "notify-failed": Text("A recipient cannot be reached", "Příjemce je nedostupný"),
    "peer-silent": Text("The other server is silent", "Druhý server neodpovídá"),
    "analysis-failed": Text("The crossing is not being checked", "Přejezd není vyhodnocován"),
    "contact-code": Text("A contact reads an unknown code", "Kontakt hlásí neznámý kód"),
    "drift": Text("Drifting toward a limit", "Trend směřuje k mezi"),
} | {rule.id: rule.title for rule in RULES.values()}


def title_of(rule: str) -> Text:
    return TITLES.get(rule) or Text(rule, rule)
