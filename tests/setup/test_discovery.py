"""Finding the server, against stand-ins for the domain's DNS and web servers."""

import pytest

from mailsort.setup import discovery
from mailsort.setup.discovery import find_server
from mailsort.setup.providers import provider_of_address

ME = "me@example.org"
AUTOCONFIG = "autoconfig.example.org/mail/config-v1.1.xml"
WELL_KNOWN = "example.org/.well-known/autoconfig/mail/config-v1.1.xml"
IMAPS, IMAP, MX = ("_imaps._tcp.example.org", "SRV"), ("_imap._tcp.example.org", "SRV"), ("example.org", "MX")


def server(host="mail.%EMAILDOMAIN%", port=993, socket="SSL", kind="imap", user="%EMAILLOCALPART%"):
    fields = {"hostname": host, "port": port, "socketType": socket, "username": user}
    inner = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    return f'<incomingServer type="{kind}">{inner}</incomingServer>'


def page(*servers):
    provider = f"<emailProvider>{''.join(servers)}</emailProvider>"
    return f'\n<?xml version="1.0"?><clientConfig>{provider}</clientConfig>'


def found():
    result = find_server(ME)
    return result and (result.host, result.port, result.security)


def test_each_source_yields_to_the_one_before(look_ups):
    assert found() is None
    look_ups.records[MX] = ["10 in1-smtp.messagingengine.com."]
    assert found() == ("imap.fastmail.com", 993, "tls")
    look_ups.records |= {IMAPS: ["0 0 0 ."], IMAP: ["0 1 143 plain.example.org."]}
    assert found() == ("plain.example.org", 143, "starttls")
    look_ups.records[IMAPS] = ["20 1 993 backup.example.org.", "10 1 1993 Main.example.org."]
    assert found() == ("main.example.org", 1993, "tls")
    look_ups.pages[WELL_KNOWN] = page(server("known.example.org"))
    assert found() == ("known.example.org", 993, "tls")
    look_ups.pages[AUTOCONFIG] = page(
        server(kind="pop3", port=995), server(port=143, socket="STARTTLS"), server()
    )
    assert found() == ("mail.example.org", 993, "tls") and find_server(ME).username == "me"


@pytest.mark.parametrize(
    ("records", "key"),
    [
        (["1 ASPMX.L.GOOGLE.COM."], "gmail"),
        (["0 example-org.mail.protection.outlook.com."], "outlook"),
        (["0 example-org.o-v1.mx.microsoft."], "outlook"),
        (["10 mx01.mail.icloud.com."], "icloud"),
        (["10 mx.example.org.", "20 smtp.google.com."], None),
        (["10 notgoogle.com."], None),
        (["0 ."], None),
    ],
)
def test_a_custom_domain_is_known_by_its_first_mx(look_ups, records, key):
    look_ups.records[MX] = records
    result = find_server(ME)
    assert (result and result.provider.key) == key


@pytest.mark.parametrize(
    "answer",
    [
        page(server(port=143, socket="plain")),
        page(server(host="a b")),
        page(server(port="99999")),
        page(server(), " " * discovery.MAX_BYTES),
        '<!DOCTYPE a [<!ENTITY e "x">]><clientConfig>' + server() + "</clientConfig>",
        "<html><p>Welcome",
        (302, f"http://{WELL_KNOWN}"),
        (302, f"https://{AUTOCONFIG}"),
    ],
    ids=range(8),
)
def test_an_unsafe_or_broken_answer_is_passed_over(look_ups, answer):
    look_ups.pages[AUTOCONFIG] = answer
    assert found() is None and "example.org:80" not in look_ups.asked


def test_a_page_counts_only_under_a_trusted_certificate(look_ups, monkeypatch):
    look_ups.pages = {AUTOCONFIG: (301, "https://example.org/moved"), "example.org/moved": page(server())}
    assert found()
    monkeypatch.delenv("REQUESTS_CA_BUNDLE")
    assert found() is None


def test_setup_says_that_it_looks_and_shows_the_host_before_the_password(desktop, look_ups, tls_dovecot):
    look_ups.pages[AUTOCONFIG] = page(server(tls_dovecot.host, tls_dovecot.tls_port, user="%EMAILADDRESS%"))
    said = desktop.run(
        "setup", desktop.user, "--ca-file", tls_dovecot.ca_file, answers=["", "secret", ""]
    ).said
    assert said.index("Looking up") < said.index(tls_dovecot.host) < said.index("Password")
    assert desktop.accounts["example"].port == tls_dovecot.tls_port
    look_ups.asked.clear()
    desktop.run("doctor")
    assert not look_ups.asked


def test_a_foreign_host_from_dns_gets_no_password_unasked(desktop, look_ups):
    look_ups.records[IMAPS] = ["0 1 993 imap.elsewhere.example."]
    assert "--host" in desktop.run("setup", ME, "--password-stdin", stdin="secret", exit_code=2).said
    said = desktop.run("setup", ME, answers=[""], exit_code=1).said
    assert "can be forged" in said and "IMAP server" in said and "Password" not in said
    assert "imap.elsewhere.example:993" not in look_ups.asked


def test_a_preset_or_a_flag_spares_the_look_up(desktop, look_ups):
    for arguments in (["me@fastmail.com"], [ME, "--no-lookup"], [ME, "--host", "127.0.0.1"]):
        desktop.run("setup", *arguments, exit_code=2)
    assert not look_ups.asked


@pytest.mark.parametrize("address", ["me@hotmail.ca", "me@live.com.mx", "me@a.onmicrosoft.com", ME])
def test_microsofts_registration_is_explained_before_any_question(desktop, look_ups, address):
    look_ups.records[MX] = ["0 example-org.mail.protection.outlook.com."]
    said = desktop.run("setup", address, answers=["hunter2"], exit_code=1).said
    assert said.index("app registration") < said.index("entra.microsoft.com") < said.index("Client ID (")
    assert "No password is needed" in said and "hunter2" not in said


@pytest.mark.parametrize(
    ("domain", "host"),
    [
        ("aol.fr", "imap.aol.com"),
        ("verizon.net", "imap.aol.com"),
        ("yahoo.se", "imap.mail.yahoo.com"),
        ("cox.net", "imap.mail.yahoo.com"),
        ("gmx.it", "imap.gmx.com"),
        ("gmx.eu", "imap.gmx.net"),
    ],
)
def test_a_providers_lesser_domains_have_its_preset(domain, host):
    assert provider_of_address(f"me@{domain}").host == host
