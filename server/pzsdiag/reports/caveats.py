"""What a reader must know before a log's verdicts: what was not observed, and what looks inverted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Annotated

from pydantic import Field

from pzsdiag.core.text import Text
from pzsdiag.core.times import Instant
from pzsdiag.reports.wording.quantities import duration_words, moment_words

_MOST_TOLD = 10

_GAP = Text(
    "{crossing} was NOT OBSERVED from {start} to {end} ({length}): no data on {points}.",
    "{crossing} NEBYL SLEDOVÁN od {start} do {end} ({length}): chybějí data bodů {points}.",
)
_MORE_GAPS = Text(
    "{count} shorter stretches were not observed either, {length} in all.",
    "Další, kratší úseky bez sledování: {count}, celkem {length}.",
)
_SILENCE = Text(
    "Nothing at all changes from {start} to {end} ({length}). That is taken for a quiet time, "
    "but a log of changes looks the same while its recorder is dead.",
    "Od {start} do {end} ({length}) se vůbec nic nezměnilo. Bere se to jako klid, "
    "ale stejně vypadá záznam změn i tehdy, když zařízení nezaznamenává.",
)
_INVERTED = Text(
    "The verdicts are PROVISIONAL, because a contact looks inverted: {points}. It waits in the state that "
    "means a train, and leaves it only briefly. If the recorder logs it the other way round, put this in the "
    "site file and analyse the log again:",
    "Výsledky jsou PŘEDBĚŽNÉ, protože kontakt vypadá jako negovaný: {points}. Setrvává ve stavu, který "
    "znamená jízdu vlaku, a opouští jej jen krátce. Pokud jej zařízení zapisuje obráceně, vložte do "
    "konfigurace tyto řádky a rozbor zopakujte:",
)


@dataclass(frozen=True, slots=True)
class Gap:
    """A stretch in which the warning, or a section that announces or brings a train, had no known state."""

    crossing: str
    start: Annotated[Instant, Field(serialization_alias="from")]
    end: Annotated[Instant, Field(serialization_alias="to")]
    points: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Caveats:
    inverted: Text | None = None
    mend: str = ""
    """Lines for the site file that turn those contacts round."""
    gaps: tuple[Text, ...] = ()
    silence: Text | None = None
    """The longest time with no change at all, if it is long. It is no gap: the log does not say why."""


def caveats_of(
    gaps: Sequence[Gap], silence: tuple[int, int] | None, inverted: Sequence[str], mend: str, zone: tzinfo
) -> Caveats:
    return Caveats(
        inverted=_INVERTED.format(points=", ".join(inverted)) if inverted else None,
        mend=mend,
        gaps=tuple(_gaps_told(gaps, zone)),
        silence=_SILENCE.format(**_span(*silence, zone)) if silence else None,
    )


def _gaps_told(gaps: Sequence[Gap], zone: tzinfo) -> Iterator[Text]:
    longest_first = sorted(gaps, key=lambda gap: gap.start - gap.end)
    for gap in sorted(longest_first[:_MOST_TOLD], key=lambda gap: gap.start):
        yield _GAP.format(
            crossing=gap.crossing, points=", ".join(gap.points), **_span(gap.start, gap.end, zone)
        )
    if rest := longest_first[_MOST_TOLD:]:
        yield _MORE_GAPS.format(
            count=len(rest), length=duration_words(sum(gap.end - gap.start for gap in rest))
        )


def _span(start: int, end: int, zone: tzinfo) -> dict[str, Text]:
    return {
        "start": moment_words(start, zone),
        "end": moment_words(end, zone),
        "length": duration_words(end - start),
    }
