"""How grave an alarm is, and what a dispatcher does about it. A rule's own advice is for the maintainer."""

from pzsdiag.core.text import Text

_CAUTION = Text(
    "Order trains to run with caution, and call the maintainer at once.",
    "Zpravujte vlaky rozkazem Op a ihned volejte údržbu.",
)
_ASK_THE_DRIVER = Text(
    "Ask the driver what happened. Order trains to run with caution, and call the maintainer at once.",
    "Ověřte situaci u strojvedoucího. Další vlaky zpravujte rozkazem Op a ihned volejte údržbu.",
)
_ROAD_IS_OPEN = Text(
    "A train may be on the unprotected road: reach its driver. Order trains to run with caution, and call"
    " the maintainer at once.",
    "Na nezabezpečeném přejezdu může být vlak: spojte se se strojvedoucím. Další vlaky zpravujte rozkazem Op"
    " a ihned volejte údržbu.",
)
_OUT_OF_USE = Text(
    "The crossing will not warn the road. Stop the train unless it has an order to run with caution.",
    "Přejezd nedá výstrahu. Nemá-li vlak rozkaz Op, zastavte jej.",
)
_STILL_OUT_OF_USE = Text(
    "Ask the maintainer whether the crossing is to stay out of use. Until it is back, order trains to run"
    " with caution.",
    "Ověřte u údržby, zda má přejezd zůstat vypnutý. Do jeho zapnutí zpravujte vlaky rozkazem Op.",
)
_PASSED_AT_STOP = Text(
    "Unless you allowed this movement, stop it at once. Find out from the driver how it ran.",
    "Pokud jste tuto jízdu nedovolili, ihned ji zastavte. Zjistěte u strojvedoucího její průběh.",
)
_TRAINS_ARE_LOST = Text(
    "The crossing may not be detecting trains. Call the maintainer, and consider a caution order.",
    "Přejezd možná nezjišťuje vlaky. Volejte údržbu a zvažte zpravování rozkazem Op.",
)
_INTERLOCKING = Text(
    "Do not rely on the interlocking here. Call the maintainer at once.",
    "Nespoléhejte zde na zabezpečovací zařízení. Ihned volejte údržbu.",
)
_POWER = Text(
    "Call the maintainer at once: the crossing is about to lose its power.",
    "Ihned volejte údržbu: přejezdu hrozí ztráta napájení.",
)
_BLIND = Text(
    "Watch these crossings on the interlocking's own indications, and tell the maintainer.",
    "Sledujte tyto přejezdy na indikacích zabezpečovacího zařízení a ohlaste výpadek údržbě.",
)
_CHECK_THE_MOVEMENT = Text(
    "Find out from the driver how the movement ran, and note it.",
    "Zjistěte u strojvedoucího průběh jízdy a zapište jej.",
)
_ROAD_BLOCKED = Text(
    "Find out what keeps the road closed. If no train does, call the maintainer.",
    "Zjistěte, proč výstraha trvá. Není-li důvodem vlak, volejte údržbu.",
)
_ADMINISTRATOR = Text("Tell the administrator of pzsdiag.", "Ohlaste správci pzsdiag.")
_MAINTAINER = Text("Tell the maintainer.", "Ohlaste údržbě.")
_ROUTINE = Text("Leave it for the maintainer's next visit.", "Předejte údržbě k příští prohlídce.")

_WHEN_URGENT = {
    **dict.fromkeys(("no-warning", "short-warning", "early-end", "barrier-not-down"), _ASK_THE_DRIVER),
    **dict.fromkeys(("route-conflict", "route-switch", "early-release"), _INTERLOCKING),
    **dict.fromkeys(("mains-lost", "battery-low"), _POWER),
    "road-unprotected": _ROAD_IS_OPEN,
    "switched-out": _OUT_OF_USE,
}
_OTHERWISE = {
    **dict.fromkeys(("doubtful-passage", "unrouted-movement", "overspeed"), _CHECK_THE_MOVEMENT),
    "long-warning": _ROAD_BLOCKED,
    "switched-out": _STILL_OUT_OF_USE,
    "passed-at-stop": _PASSED_AT_STOP,
    "repeated-doubt": _TRAINS_ARE_LOST,
}
_GRAVEST_FIRST = (
    "no-warning",
    "short-warning",
    "early-end",
    "false-positive-signal",
    "false-indicator",
    "barrier-not-down",
    "short-prering",
    # The guard says that the road was unprotected, and the rules above say how.
    "road-unprotected",
    "switched-out",
    "passed-at-stop",
)


def gravity_of(rule: str, priority: int) -> int:
    """Lower is graver: by priority, and then by how little protection the road had."""
    return 100 * priority + (_GRAVEST_FIRST.index(rule) if rule in _GRAVEST_FIRST else 99)


def action_for(rule: str, priority: int, *, of_the_server: bool = False) -> Text:
    """`of_the_server` is for what pzsdiag reports of itself, and not of the railway."""
    if rule == "link-lost":
        return _BLIND
    if of_the_server:
        return _ADMINISTRATOR
    if priority == 1:
        return _WHEN_URGENT.get(rule, _CAUTION)
    return _OTHERWISE.get(rule, _MAINTAINER if priority == 2 else _ROUTINE)
