"""What is wrong with a source's certificates, or soon will be. No I/O."""

from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization

from pzsdiag_drivers.causes import CERTIFICATE_NOTICE, Cause, Words
from pzsdiag_drivers.opcua.credentials import Credentials
from pzsdiag_drivers.readings import SECOND

_NOTICE_AHEAD, _URGENT_AHEAD = timedelta(days=45), timedelta(days=7)
_SERVERS = Words(
    "the server's certificate (server_certificate_file)", "certifikát serveru (server_certificate_file)"
)
_OURS = Words("our certificate (client_certificate_file)", "náš certifikát (client_certificate_file)")
_EXPIRES = Cause(
    CERTIFICATE_NOTICE,
    "{which} expires on {day}; renew it, and reload the site",
    "{which} platí jen do {day}; obnovte jej a načtěte konfiguraci znovu",
)
_EXPIRED = Cause(
    "certificate",
    "{which} expired on {day}; renew it, and reload the site",
    "{which} pozbyl platnosti {day}; obnovte jej a načtěte konfiguraci znovu",
)
_TOO_EARLY = Cause(
    "certificate",
    "{which} is valid only from {day}; check the clocks",
    "{which} platí až od {day}; zkontrolujte hodiny",
)
_REPLACED = Cause(
    "certificate",
    "the server shows another certificate than server_certificate_file, with the SHA-1 thumbprint"
    " {thumbprint}; if it was replaced on purpose, export the new one to that file, and reload the site",
    "server předkládá jiný certifikát než server_certificate_file, s otiskem SHA-1 {thumbprint};"
    " byl-li vyměněn záměrně, exportujte nový do tohoto souboru a načtěte konfiguraci znovu",
)


def out_of_date(credentials: Credentials, now: int, ahead: timedelta = _NOTICE_AHEAD) -> Cause | None:
    """The trouble of the first certificate to end that is not valid now, or ends within `ahead`."""
    today = datetime.fromtimestamp(now / SECOND, UTC)
    held = ((_SERVERS, credentials.server_certificate), (_OURS, credentials.client_certificate))
    dates = [(each.not_valid_after_utc, each.not_valid_before_utc, which) for which, each in held if each]
    for ends, begins, which in sorted(dates):
        if today < begins:
            return _TOO_EARLY.format(which=which, day=_day(begins))
        if today > ends:
            return _EXPIRED.format(which=which, day=_day(ends))
        if today + ahead > ends:
            cause = _EXPIRES.format(which=which, day=_day(ends))
            return cause._replace(code=_EXPIRED.code) if today + _URGENT_AHEAD > ends else cause
    return None


def replaced(pinned: x509.Certificate, shown: list[bytes]) -> Cause | None:
    """`shown` are the certificates of the server's endpoints. Each may be a chain, led by
    the server's own."""
    if not shown or any(each.startswith(pinned.public_bytes(serialization.Encoding.DER)) for each in shown):
        return None
    # The first certificate is cut from the chain by its length, which stands in its third and fourth bytes.
    digest = hashes.Hash(hashes.SHA1())
    digest.update(shown[0][: 4 + int.from_bytes(shown[0][2:4])])
    return _REPLACED.format(thumbprint=digest.finalize().hex().upper())


def _day(moment: datetime) -> Words:
    return Words(f"{moment:%Y-%m-%d}", f"{moment.day}. {moment.month}. {moment.year}")
