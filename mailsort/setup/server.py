"""Set-up, second step: where the server is. Its name is always shown before a password is asked for."""

import re

from mailsort.errors import UsageError
from mailsort.settings.addresses import is_address, is_host, is_loopback
from mailsort.settings.schema import DEFAULT_PORTS, Security
from mailsort.setup.dialogue import Dialogue
from mailsort.setup.draft import Draft, Flags, absolute
from mailsort.setup.providers import (
    PROVIDERS,
    Provider,
    provider_named,
    provider_of_address,
    provider_of_server,
)

_PROVIDER_KEYS = ", ".join(provider.key for provider in PROVIDERS)


def choose_server(draft: Draft, flags: Flags, dialogue: Dialogue) -> None:
    address, known = draft.address, flags.host or draft.before
    if flags.provider:
        if (provider := provider_named(flags.provider)) is None:
            raise UsageError(f"There is no preset for {flags.provider}; choose from {_PROVIDER_KEYS}.")
        _use_preset(draft, provider)
    elif not known and (provider := provider_of_address(address)):
        _use_preset(draft, provider)
        dialogue.say(f"That is {provider.title}, at {provider.host}.")
    elif not known and not _look_up(draft, flags, dialogue):
        if not dialogue.interactive:
            raise UsageError(
                f"The server for {address} is not known; give --host, or --provider ({_PROVIDER_KEYS})."
            )
        dialogue.say(f"Give the name of your IMAP server, or of the provider that runs it: {_PROVIDER_KEYS}.")
        _ask_server(draft, dialogue, None, flags.port, flags.security)
        return
    draft.set(host=flags.host)
    account = draft.account
    # One of the usual ports and its security go together, so changing either changes both.
    port, security = flags.port, flags.security
    if security and not port and account.port == DEFAULT_PORTS[account.security]:
        port = DEFAULT_PORTS[security]
    draft.set(port=port, security=security or (_usual_security(port, account.security) if port else None))
    draft.provider = draft.provider or provider_of_server(account.host, port or account.port)


def _look_up(draft: Draft, flags: Flags, dialogue: Dialogue) -> bool:
    """Whether a server was found and taken."""
    if flags.no_lookup or not is_address(draft.address):
        return False
    from mailsort.setup.discovery import find_server

    domain = draft.address.rpartition("@")[2].lower()
    dialogue.say(f"Looking up the server of {domain}: its own autoconfig file, then its SRV and MX records.")
    if (found := find_server(draft.address)) is None:
        dialogue.say("They name no IMAP server with encryption.")
        return False
    where = f"{found.host}, port {found.port}, with {found.security.upper()}"
    dialogue.say(
        f"By {found.source}, it is {f'{found.provider.title}, at ' if found.provider else ''}{where}."
    )
    if not found.vouched:
        doubt = f"{found.host} is outside {domain}, and a DNS answer can be forged"
        if not dialogue.interactive:
            raise UsageError(
                f"{doubt}; if it is your provider's, give it as --host, with --port {found.port}."
            )
        dialogue.say(f"{doubt}.")
    ask = dialogue.interactive and not found.provider
    if ask and not dialogue.confirm("Send your password there?", found.vouched, hidden=True):
        return False
    draft.provider = found.provider
    draft.set(host=found.host, port=found.port, security=found.security)
    if found.username and not flags.username:
        draft.set_username(found.username)
    return True


def _usual_security(port: int, current: Security | None) -> Security | None:
    """None for a port that says nothing about it."""
    fitting = [security for security, usual in DEFAULT_PORTS.items() if usual == port]
    return current if current in fitting else next(iter(fitting), None)


def _use_preset(draft: Draft, provider: Provider) -> None:
    draft.provider = provider
    draft.set(host=provider.host, port=provider.port, security=provider.security)


def _ask_server(
    draft: Draft, dialogue: Dialogue, host: str | None, port: int | None, security: Security | None
) -> None:
    def host_fault(answer: str) -> str | None:
        name, given_port = _split_port(answer)
        fits = is_host(name) and not (given_port and _port_fault(given_port))
        return None if fits else "Give a name such as imap.example.org."

    host, given_port = _split_port(dialogue.ask("IMAP server", host, host_fault))
    if provider := provider_named(host):
        _use_preset(draft, provider)
        return
    port = int(given_port or dialogue.ask("Port", str(port or DEFAULT_PORTS[security or "tls"]), _port_fault))
    choices = ["tls", "starttls", *(["none"] if is_loopback(host) else [])]
    security = security if security in choices else None
    chosen = _usual_security(port, security) or dialogue.choose("Security", choices, security or "tls")
    draft.set(host=host, port=port, security=chosen)
    draft.provider = provider_of_server(host, port)


def _split_port(server: str) -> tuple[str, str]:
    host, _, port = server.lower().partition(":")
    return (server, "") if ":" in port else (host, port)


def _port_fault(answer: str) -> str | None:
    fits = re.fullmatch("[0-9]{1,5}", answer) and 0 < int(answer) < 65536
    return None if fits else "Give a number; the usual ones are 993 and 143."


def revise_server(draft: Draft, dialogue: Dialogue) -> None:
    account = draft.account
    _ask_server(draft, dialogue, account.host, account.port, account.security)
    if draft.account.host != account.host:
        draft.values["ca_file"] = None


def ask_ca_file(draft: Draft, dialogue: Dialogue) -> None:
    def fault(answer: str) -> str | None:
        return None if not answer or absolute(answer).is_file() else "There is no such file."

    answer = dialogue.ask("The file with the server's certificate or its CA (Enter for none)", "", fault)
    draft.values["ca_file"] = absolute(answer) if answer else None
