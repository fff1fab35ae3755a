"""A private authority as people make one: with a plain `openssl req -x509`, which names no key usage."""

import ssl
import subprocess

_NEW_KEY = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"


class PrivateAuthority:
    def __init__(self, folder):
        self._folder = folder
        self.file = folder / "ca.pem"
        self._openssl(f"req -x509 {_NEW_KEY} -subj /CN=authority -keyout ca.key -out ca.pem")

    def install(self, monkeypatch):
        """Makes it the one authority that this process's host trusts."""
        for variable in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"):
            monkeypatch.setenv(variable, str(self.file))

    def server_tls(self, name="IP:127.0.0.1", days=30):
        (self._folder / "names").write_text(f"subjectAltName={name}")
        self._openssl(f"req {_NEW_KEY} -subj /CN=server -keyout server.key -out server.csr")
        self._openssl(
            f"x509 -req -in server.csr -CA ca.pem -CAkey ca.key -days {days} -extfile names -out server.pem"
        )
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self._folder / "server.pem", self._folder / "server.key")
        return context

    def _openssl(self, arguments):
        subprocess.run(["openssl", *arguments.split()], cwd=self._folder, check=True, capture_output=True)
