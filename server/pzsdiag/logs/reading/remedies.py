"""The choices that a refusal may ask for, as the command and as the upload page offer them."""

import re
from collections.abc import Iterable

from pzsdiag.core.text import Text
from pzsdiag.tables.remarks import in_rows

SKIP_UNKNOWN = Text("pass --skip-unknown", "použijte volbu --skip-unknown")
GIVE_ZONE = Text("pass --timezone", "použijte volbu --timezone")
GIVE_DATE_ORDER = Text("pass --date-order dmy, mdy or ymd", "použijte volbu --date-order dmy, mdy či ymd")
GIVE_YEAR_FIRST = Text(
    'pass --date-order ymd, or set date_order = "ymd" in [recorder]; "dmy" says that the day does',
    'použijte volbu --date-order ymd, nebo v [recorder] nastavte date_order = "ymd"; první den značí "dmy"',
)
LIST_WORDS = Text(
    "list the recorder's words in [recorder] as true = […] and false = […]",
    "uveďte slova záznamového zařízení v konfiguraci v [recorder] jako true = […] a false = […]",
)

_ROW = re.compile(r", row \d+(?=: )")
_CHOOSE_ORDER = Text(
    "choose the order under “Dates such as 02/03/2026”", "zvolte pořadí v poli „Data jako 02/03/2026“"
)
_ON_THE_PAGE = {
    LIST_WORDS: Text(
        "enter the word under “Words for 1” or “Words for 0”",
        "zadejte slovo do pole „Slova pro 1“ nebo „Slova pro 0“",
    ),
    SKIP_UNKNOWN: Text(
        "match it or leave it out under “Names in the files”",
        "jej přiřaďte či vynechte v části „Názvy v souborech“",
    ),
    GIVE_ZONE: Text("set “Zone of the files' times” to", "zadejte do pole „Pásmo časů v souborech“"),
    GIVE_DATE_ORDER: _CHOOSE_ORDER,
    GIVE_YEAR_FIRST: _CHOOSE_ORDER,
}


def for_the_page(message: Text) -> Text:
    """The same message for a person who has a browser and no command line."""
    for flag, field in _ON_THE_PAGE.items():
        message = Text(message.en.replace(flag.en, field.en), message.cs.replace(flag.cs, field.cs))
    return message


def grouped(problems: Iterable[Text]) -> list[Text]:
    """What is wrong with several rows of a file is told once, at the first of them."""
    alike: dict[str, list[Text]] = {}
    for problem in problems:
        alike.setdefault(_ROW.sub("", problem.en, count=1), []).append(problem)
    return [in_rows(each[0], len(each)) for each in alike.values()]
