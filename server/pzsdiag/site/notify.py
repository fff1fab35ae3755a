"""Who is told of which alarms."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pzsdiag.core.refusals import invalid
from pzsdiag.core.text import Language
from pzsdiag.site.base import Frozen, Id


class Recipient(Frozen):
    id: Id
    url: str | None = None
    """An Apprise address (mailto://, json://, …) or a plain http(s) webhook, if it holds no secret."""
    url_env: str | None = None
    """The environment variable that holds the address."""
    url_file: str | None = None
    """The file that holds the address."""
    ca_file: str | None = None
    """The certificate of a private authority that the mail server, webhook or Alertmanager is checked by."""
    priorities: tuple[Literal[1, 2, 3], ...] = (1, 2, 3)
    """May be empty for a recipient of the monthly summary alone."""
    rules: tuple[str, ...] = ()
    """With none, every rule."""
    lines: tuple[str, ...] = ()
    """With none, every line. An alarm that concerns no crossing is sent whatever the lines."""
    language: Language = "en"
    escalate_after_s: float | None = Field(None, gt=0, le=86_400)
    """If set, this recipient hears only of priority 1 alarms left unacknowledged for so long."""
    monthly_summary: bool = False
    """It is sent each month's figures for its lines, early in the next month."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(bool(given) for given in (self.url, self.url_env, self.url_file)) != 1:
            raise invalid(
                "give exactly one of url, url_env and url_file",
                "zadejte právě jedno z url, url_env a url_file",
            )
        if not (self.priorities or self.monthly_summary):
            raise invalid(
                "with no priorities and no monthly_summary, it would be sent nothing",
                "bez priorities a bez monthly_summary by nedostal nic",
            )
        if self.escalate_after_s and 1 not in self.priorities:
            raise invalid(
                "only priority 1 escalates, so with escalate_after_s priorities must hold 1",
                "eskaluje se jen priorita 1, takže s escalate_after_s musí priorities obsahovat 1",
            )
        return self
