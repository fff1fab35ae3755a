"""The entry of the audit log: one action of an operator, or the expiry of one; and how it is put in words."""

from dataclasses import dataclass
from datetime import tzinfo
from typing import Literal, get_args

from pzsdiag.alarms.faults import MEASURES
from pzsdiag.alarms.model import Action, ordered_id
from pzsdiag.alarms.titles import title_of
from pzsdiag.core.text import Text, date_text
from pzsdiag.core.times import Instant, format_time, parse_time, to_datetime

AlarmActionName = Literal[
    "acknowledge",
    "shelve",
    "unshelve",
    "shelf-expired",
    "maintenance-open",
    "maintenance-close",
    "maintenance-expired",
]
RegisterActionName = Literal[
    "fault-open",
    "fault-note",
    "fault-told",
    "fault-measure",
    "fault-close",
    "fault-lift",
    "fault-lift-request",
    "design-acknowledge",
    "switch-out",
    "switch-in",
    "handover-offer",
    "handover",
    "site-reload",
    "site-refused",
]
AccountActionName = Literal[
    "login",
    "login-failed",
    "logout",
    "user-add",
    "user-remove",
    "user-password",
    "user-role",
    "user-name",
    "token-add",
    "token-remove",
]
ActionName = Literal[AlarmActionName, RegisterActionName, AccountActionName]
PUBLIC_ACTIONS: tuple[str, ...] = (*get_args(AlarmActionName), *get_args(RegisterActionName))
"""The rest are for admins' eyes."""

COMMAND_LINE = "command line"
"""Who changed an account with a command. No account can have a name with a space."""

SIGNAL = "signal SIGHUP"
"""Who reloaded the site from outside the pages."""

_UNTIL = "until "
_ACTORS = {
    COMMAND_LINE: Text("command line", "příkazová řádka"),
    SIGNAL: Text("the signal SIGHUP", "signál SIGHUP"),
    "local": Text("local user", "místní uživatel"),
    "": Text("unknown", "neznámý"),
}
_SENTENCES: dict[ActionName, Text] = {
    "acknowledge": Text("Acknowledged: {alarm}", "Potvrzeno: {alarm}"),
    "shelve": Text("Shelved until {until}: {alarm}", "Odloženo do {until}: {alarm}"),
    "unshelve": Text("Taken off the shelf: {alarm}", "Odložení zrušeno: {alarm}"),
    "shelf-expired": Text("The shelving ran out: {alarm}", "Odložení vypršelo: {alarm}"),
    "maintenance-open": Text("Maintenance of {target} until {until}", "Údržba přejezdu {target} do {until}"),
    "maintenance-close": Text("Maintenance of {target} was ended", "Údržba přejezdu {target} ukončena"),
    "maintenance-expired": Text("Maintenance of {target} ran out", "Údržba přejezdu {target} vypršela"),
    "fault-open": Text("Opened {fault}", "Zapsána {fault}"),
    "fault-note": Text("A note on {fault}", "Poznámka: {fault}"),
    "fault-told": Text("Told {detail} of {fault}", "Ohlášena {fault}: {detail}"),
    "fault-measure": Text("Measure for {fault}: {measure}", "Opatření, {fault}: {measure}"),
    "fault-close": Text("Closed {fault}: {detail}", "Uzavřena {fault}: {detail}"),
    "fault-lift": Text("Measure lifted for {fault}: {measure}", "Opatření zrušeno, {fault}: {measure}"),
    "fault-lift-request": Text(
        "Asked for trains to run without a measure: {fault}", "Žádost o jízdu bez opatření: {fault}"
    ),
    "switch-out": Text("Marked {target} as switched out", "Přejezd {target} označen jako vypnutý"),
    "switch-in": Text("Marked {target} as back in use", "Přejezd {target} označen jako znovu zapnutý"),
    "handover-offer": Text("Handed the shift over{party}{scope}", "Služba předána{party}{scope}"),
    "handover": Text("Took the shift over{party}{scope}", "Služba převzata{party}{scope}"),
    "site-reload": Text(
        "Reloaded the site as version {target}; entries changed: {detail}",
        "Konfigurace načtena jako verze {target}; změněných položek: {detail}",
    ),
    "site-refused": Text(
        "A reload of the site was refused, and version {target} stays in force",
        "Nová konfigurace byla odmítnuta, platí dál verze {target}",
    ),
    "design-acknowledge": Text(
        "Acknowledged the unsafe design of {target}", "Nevyhovující projekt přejezdu {target} vzat na vědomí"
    ),
    "login": Text("Logged in from {detail}", "Přihlášení z adresy {detail}"),
    "login-failed": Text(
        "Failed login as {name} from {detail}", "Neúspěšné přihlášení ({name}) z adresy {detail}"
    ),
    "logout": Text("Logged out", "Odhlášení"),
    "user-add": Text("Added the account {target}, as {detail}", "Založen účet {target} s rolí {detail}"),
    "user-remove": Text("Removed the account {target}", "Odstraněn účet {target}"),
    "user-password": Text("Changed the password of {target}", "Změněno heslo účtu {target}"),
    "user-role": Text("Gave {target} the role {detail}", "Účtu {target} přidělena role {detail}"),
    "user-name": Text(
        "The account {target} is shown as “{detail}”", "Účet {target} se zobrazuje jako „{detail}“"
    ),
    "token-add": Text("Added the token {target}", "Vytvořen token {target}"),
    "token-remove": Text("Removed the token {target}", "Odstraněn token {target}"),
}
_PARTIES: dict[ActionName, Text] = {
    "handover-offer": Text(" to {name}", ", přebírá {name}"),
    "handover": Text(" from {name}", ", předává {name}"),
}
_ALARM = Text("{title}, {place}", "{title}, {place}")
_FAULT = Text("fault {number} at {crossing}", "porucha č. {number} na přejezdu {crossing}")
# The English words in the details of slow barriers and of drifts.
_CZECH_DETAILS = {
    "lowering": "sklápění",
    "raising": "zvedání",
    "margin": "rezerva",
    "closure": "uzavření",
    "battery": "baterie",
    "dropouts": "výpadky",
    "dropout": "výpadek",
    "relay": "relé",
}
_MOMENT = Text("{day} {time}", "{day} {time}")


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditEntry:
    id: str
    time: Instant
    by: str
    action: ActionName
    target: str
    """The id of the alarm, crossing or fault, the name of the account or token, the version of the site,
    or the other person in a hand-over."""
    note: str = ""
    detail: str = ""
    crossings: tuple[str, ...] = ()


def audit_entry(
    name: ActionName, action: Action, target: str, detail: str = "", crossings: tuple[str, ...] = ()
) -> AuditEntry:
    return AuditEntry(
        id=ordered_id(),
        time=action.time,
        by=action.by,
        action=name,
        target=target,
        note=action.note,
        detail=detail,
        crossings=crossings,
    )


def with_end(detail: str, until: int) -> str:
    """The `detail` of an action that lasts for a time, in the form that `sentence_of` reads."""
    return f"{detail} {_UNTIL}{format_time(until)}".lstrip()


def actor_of(name: str, display_name: str | None = None) -> Text:
    """Two people can share a display name, so the account's own stays beside it."""
    shown = f"{display_name} ({name})" if display_name else name
    return _ACTORS.get(name) or Text(shown, shown)


def sentence_of(entry: AuditEntry, zone: tzinfo, detail: Text | None = None) -> Text:
    """`detail` stands in for the entry's own, where the caller knows its Czech."""
    group, until = entry.detail, Text("", "")
    if entry.action in ("shelve", "maintenance-open"):
        group, _, end = entry.detail.rpartition(_UNTIL)
        moment = to_datetime(parse_time(end), zone)
        until = _MOMENT.format(day=date_text(moment.date()), time=f"{moment:%H:%M}")
    rule, _, place = group.partition("/")
    party = _PARTIES.get(entry.action)
    return _SENTENCES[entry.action].format(
        party=party.format(name=entry.target) if party and entry.target else "",
        scope=f" ({entry.detail})" if entry.detail else "",
        target=entry.target,
        name=actor_of(entry.target),
        detail=detail or entry.detail,
        until=until,
        alarm=_ALARM.format(title=title_of(rule), place=_place_in_words(place)),
        fault=_FAULT.format(number=entry.target, crossing=", ".join(entry.crossings)),
        measure=MEASURES.get(entry.detail, entry.detail),
    )


def _place_in_words(subject_and_detail: str) -> Text:
    words = subject_and_detail.rstrip("/ ").replace("/", " ", 1).split(" ")
    return Text(" ".join(words), " ".join(_CZECH_DETAILS.get(word, word) for word in words))
