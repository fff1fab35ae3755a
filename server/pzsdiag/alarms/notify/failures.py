"""Why a message was not delivered. Only codes are taken from an answer, whose words may hold a secret."""

import smtplib
from http import HTTPStatus
from urllib.error import HTTPError

from pzsdiag.core.network_causes import CLOSED, network_cause
from pzsdiag.core.text import Text

_COME_BACK_LATER = (408, 429, 502, 503, 504)
_ANSWERED = Text("it answered {status}", "odpověděl kódem {status}")
_EXPLAINED = Text("{answer} ({meaning})", "{answer} ({meaning})")
_NO_ACCESS = Text("it does not accept the login or the token", "nepřijímá přihlášení nebo token")
_MOVED = Text("a redirection, which is not followed", "přesměrování, které se nenásleduje")
_OF_STATUS: dict[int, Text] = {
    **dict.fromkeys((301, 302, 303, 307, 308), _MOVED),
    **dict.fromkeys((HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN), _NO_ACCESS),
    HTTPStatus.NOT_FOUND: Text("it has no such address", "takovou adresu nemá"),
}
_MAIL_LOGIN = Text(
    "the mail server refused the user name or the password", "poštovní server odmítl jméno nebo heslo"
)
_MAIL_WANTS_LOGIN = Text(
    "the mail server asks for a login or for encryption", "poštovní server vyžaduje přihlášení nebo šifrování"
)
_MAIL_REFUSALS = {
    smtplib.SMTPAuthenticationError: _MAIL_LOGIN,
    smtplib.SMTPSenderRefused: Text(
        "the mail server refused the sender", "poštovní server odmítl odesílatele"
    ),
    smtplib.SMTPRecipientsRefused: Text(
        "the mail server refused the mailbox", "poštovní server odmítl adresáta"
    ),
    smtplib.SMTPDataError: Text("the mail server refused the message", "poštovní server zprávu odmítl"),
}
_MAIL_SESSION = Text("the mail server refused the session", "poštovní server odmítl relaci")
_MAIL_PUT_OFF = Text("the mail server asks to try again later", "poštovní server žádá o pozdější pokus")
_MAIL_CODE = Text("SMTP code {code}", "kód SMTP {code}")
_MAIL_LACKS = Text("the mail server does not offer {what}", "poštovní server nenabízí {what}")
_UNEXPLAINED = Text("sending failed, and the cause is not known", "odeslání selhalo z neznámé příčiny")


class DeliveryError(Exception):
    """Its text holds no secret. `refused` means an answer that will not change by itself,
    unlike an outage."""

    def __init__(
        self, text: Text = _UNEXPLAINED, *, refused: bool = False, status: int | None = None
    ) -> None:
        self.text, self.refused, self.status = text, refused, status
        super().__init__(text.en)


def answered(status: int, meaning: Text | None = None) -> DeliveryError:
    text = _ANSWERED.format(status=status)
    if meaning := meaning or _OF_STATUS.get(status):
        text = _EXPLAINED.format(answer=text, meaning=meaning)
    return DeliveryError(text, refused=status not in _COME_BACK_LATER, status=status)


def delivery_error(error: BaseException) -> DeliveryError:
    match error:
        case DeliveryError():
            return error
        case HTTPError():
            return answered(error.code)
        case smtplib.SMTPResponseException():
            return _mail_answer(error, error.smtp_code)
        case smtplib.SMTPRecipientsRefused():
            return _mail_answer(error, min(code for code, _ in error.recipients.values()))
        case smtplib.SMTPNotSupportedError():
            what = next((word for word in ("STARTTLS", "AUTH") if word in str(error)), "SMTPUTF8")
            return DeliveryError(_MAIL_LACKS.format(what=what), refused=True)
        case smtplib.SMTPServerDisconnected():
            return DeliveryError(network_cause(error) or CLOSED)
    if cause := network_cause(error):
        return DeliveryError(cause, refused="certificate" in cause.en)
    return DeliveryError(_EXPLAINED.format(answer=_UNEXPLAINED, meaning=type(error).__name__))


def _mail_answer(error: Exception, code: int) -> DeliveryError:
    is_final = code >= 500
    if code == 530:
        answer = _MAIL_WANTS_LOGIN
    else:
        answer = _MAIL_REFUSALS.get(type(error), _MAIL_SESSION) if is_final else _MAIL_PUT_OFF
    return DeliveryError(
        _EXPLAINED.format(answer=answer, meaning=_MAIL_CODE.format(code=code)), refused=is_final
    )
