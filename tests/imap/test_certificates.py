"""Which certificates are trusted must not depend on the Python that mailsort was installed with."""

import shutil
import ssl
import subprocess

import certifi
import pytest

from mailsort.desktop.credentials import Credentials
from mailsort.errors import ServerError
from mailsort.imap.connect import connect
from tests.support.dovecot import PASSWORD, Dovecot, require
from tests.support.world import World


class HomeMade(Dovecot):
    """Its certificates are made as most how-tos make them, without the extensions that strict checks want."""

    def _certify(self):
        require(shutil.which("openssl"), "openssl")
        (self.folder / "names").write_text(f"subjectAltName=IP:{self.host}")
        new = "req -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
        for command in (
            f"{new} -x509 -subj /CN=home -keyout ca.key -out ca.pem",
            f"{new} -subj /CN=mail -keyout server.key -out server.csr",
            "x509 -req -in server.csr -CA ca.pem -CAkey ca.key -extfile names -out server.pem",
        ):
            subprocess.run(["openssl", *command.split()], cwd=self.folder, check=True, capture_output=True)
        return f"ssl = yes\nssl_cert = <{self.folder}/server.pem\nssl_key = <{self.folder}/server.key\n"


@pytest.fixture(scope="module")
def server():
    with HomeMade(tls=True) as server:
        yield server


def signs_in(server, folder, **account):
    world = World(server, folder, security="tls", port=server.tls_port, **account)
    with world, connect(world.settings.accounts["home"], Credentials(PASSWORD)) as session:
        return session.can("IDLE")


@pytest.mark.parametrize("ca_file", ["ca.pem", "server.pem"])
def test_either_a_home_made_authority_or_the_servers_own_certificate_will_do(server, tmp_path, ca_file):
    assert signs_in(server, tmp_path, ca_file=str(server.folder / ca_file))


def test_certifi_stands_in_only_for_a_python_with_no_root_certificates(server, tmp_path, monkeypatch):
    monkeypatch.setattr(certifi, "where", lambda: str(server.folder / "ca.pem"))
    with pytest.raises(ServerError, match="not trusted"):
        signs_in(server, tmp_path)
    nowhere = ssl.get_default_verify_paths()._replace(cafile=None, capath=None)
    monkeypatch.setattr(ssl, "get_default_verify_paths", lambda: nowhere)
    assert signs_in(server, tmp_path)
