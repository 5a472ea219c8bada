"""What `doctor` looks at."""

import ipaddress
import socket
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from mailsort.desktop.credentials import credentials_for, secret_source
from mailsort.desktop.secret_files import file_of, others_can_read
from mailsort.desktop.service import ServiceState, user_service
from mailsort.errors import ConfigError, MailsortError, ServerError, SignInError
from mailsort.imap.connect import LOCAL_NETWORK_REMEDY, bundled_authorities, connect
from mailsort.imap.mailbox import INBOX
from mailsort.imap.refusals import RefusedError, SignInPostponedError
from mailsort.imap.session import Session
from mailsort.services.health import Health, health
from mailsort.services.liveness import Fault
from mailsort.settings.environment import given_keys, variable_of
from mailsort.settings.schema import Account, Settings
from mailsort.setup.folders import describe_folders, layout_of, unfit_targets
from mailsort.setup.providers import provider_of_server
from mailsort.store.lock import agent_is_running
from mailsort.store.store import Store
from mailsort.text import counted
from mailsort.views.health import cause, labels_needed, symptom
from mailsort.views.liveness import health_line

_ACCOUNT_CHECKS = ("secret", "connection", "sign-in", "capabilities", "folders")


@dataclass(frozen=True)
class Finding:
    check: str
    status: Literal["ok", "warning", "failed", "skipped"]
    detail: str
    remedy: str | None = None
    account: str | None = None
    exit_code: int = 0
    stops_sorting: bool = False


def _failed(check: str, error: MailsortError) -> Finding:
    # An error is worded as "what happened; what to do".
    detail, parted, remedy = str(error).rpartition("; ")
    if not parted or ")" in remedy.partition("(")[0]:
        return Finding(check, "failed", str(error), "Mend that, and ask again.", exit_code=error.exit_code)
    remedy = remedy[:1].upper() + remedy[1:]
    return Finding(check, "failed", f"{detail}.", remedy, exit_code=error.exit_code)


def conclusion(findings: list[Finding]) -> str:
    """Is it working, and what must the person do?"""
    failed, warnings = (
        [each for each in findings if each.status == status] for status in ("failed", "warning")
    )
    if failed:
        first = failed[0]
        where = f" with {first.account}" if first.account else ""
        return f"Something is wrong{where}. {first.detail} {first.remedy}"
    if idle := [each for each in warnings if each.stops_sorting]:
        return f"Mail is not being sorted. {idle[-1].detail} {idle[-1].remedy}"
    return f"mailsort is working, with {counted(len(warnings), 'warning')}." if warnings else "All is well."


def examine(load_settings: Callable[[], Settings]) -> Iterator[Finding]:
    try:
        settings = load_settings()
    except MailsortError as error:
        yield _failed("config", error)
        return
    if settings.accounts:
        sources = [*([str(settings.path)] if settings.path.exists() else []), *map(variable_of, given_keys())]
        yield Finding(
            "config", "ok", f"{counted(len(settings.accounts), 'account')}, from {', '.join(sources)}."
        )
    else:
        detail = f"There is no account in {settings.path}."
        yield Finding("config", "failed", detail, "Run `mailsort setup`.", exit_code=2)
    for account in settings.accounts.values():
        left = list(_ACCOUNT_CHECKS)
        for finding in _examine_account(account):
            left = [check for check in left if check != finding.check]
            yield replace(finding, account=account.name)
        for check in left:
            yield Finding(check, "skipped", "It needs the checks above to pass.", account=account.name)
    yield from _examine_database(settings)
    yield _service(settings)


def _examine_account(account: Account) -> Iterator[Finding]:
    check = "secret"
    try:
        credentials = credentials_for(account)
        yield _secret(account)
        check = "connection"
        with connect(account, credentials) as session:
            session.open(INBOX)  # Exchange accepts a token, and then refuses every command
            yield _encryption(account)
            yield Finding("sign-in", "ok", f"Signed in as {account.username}.")
            yield _capabilities(session, account)
            check = "folders"
            yield _folders(session, account)
            yield from _known_traps(session, account)
    except MailsortError as error:
        if check == "connection" and isinstance(error, SignInError | SignInPostponedError | RefusedError):
            yield _encryption(account)
            finding = _failed("sign-in", error)
            provider = (
                None
                if account.oauth or not isinstance(error, SignInError)
                else provider_of_server(account.host, account.port)
            )
            yield replace(finding, remedy=f"{finding.remedy} {provider.advice}") if provider else finding
        else:
            yield _failed(check, error)


def _secret(account: Account) -> Finding:
    source = secret_source(account)
    detail = (
        f"The grant in the {source} gave a new token." if account.oauth else f"The {source} gave a password."
    )
    if (file := file_of(account)) and others_can_read(file):
        return Finding(
            "secret", "warning", f"{detail} Every user here can read it.", "Run `chmod 600` on it."
        )
    return Finding("secret", "ok", detail)


def _encryption(account: Account) -> Finding:
    where = f"{account.host}:{account.port}"
    if account.security == "none":
        return Finding(
            "connection", "ok", f"{where} is not encrypted, but the connection stays on this machine."
        )
    by = account.ca_file or ("certifi's authorities" if bundled_authorities() else "the system's authorities")
    return Finding(
        "connection", "ok", f"{where} speaks {account.security.upper()}, and is vouched for by {by}."
    )


def _capabilities(session: Session, account: Account) -> Finding:
    if not session.can("MOVE") and not session.can("UIDPLUS"):
        detail = (
            "The server has neither MOVE nor UIDPLUS, so a moved message's original is only marked deleted."
        )
        return Finding("capabilities", "warning", detail, "Let your mail client purge or hide deleted mail.")
    if not session.can("IDLE"):
        detail = f"The server has no IDLE, so new mail waits for up to {account.poll_seconds:g} seconds."
        return Finding("capabilities", "warning", detail, "Lower poll_seconds if that is too long.")
    offered = [name for name in ("IDLE", "MOVE", "UIDPLUS", "SPECIAL-USE") if session.can(name)]
    return Finding("capabilities", "ok", f"The server has {', '.join(offered)}.")


def _folders(session: Session, account: Account) -> Finding:
    layout = layout_of(session, account)
    targets = [f"{each}; correct file_into." for each in unfit_targets(session, layout, account.file_into)]
    if problems := [*layout.problems, *targets]:
        each = [_failed("folders", ConfigError(problem)) for problem in problems]
        remedies = dict.fromkeys(str(finding.remedy) for finding in each)
        return replace(
            each[0], detail=" ".join(finding.detail for finding in each), remedy=" ".join(remedies)
        )
    if layout.missing:
        detail = f"The agent has yet to create {' and '.join(layout.missing)}."
        return Finding("folders", "warning", detail, "Start it, or choose folders with `mailsort setup`.")
    detail = f"{describe_folders(layout)}."
    if layout.sent is None:
        detail += " Without Sent, the people you write to are not protected."
        return Finding("folders", "warning", detail, "Set sent_folder.")
    return Finding("folders", "ok", detail)


def _known_traps(session: Session, account: Account) -> Iterator[Finding]:
    """What mailsort can neither look into nor change, and so only names."""
    if "mox imap" in session.wire.greeting:
        detail = "mox learns mail that is moved to Unsure as good, unless that folder is neutral."
        remedy = "Add its name to NeutralMailboxRegexp in the account's AutomaticJunkFlags, if you have not."
        yield Finding("server", "warning", detail, remedy)
    if sys.platform == "darwin" and _is_on_the_local_network(account.host):
        detail = "macOS may keep the background service from a server on the local network."
        yield Finding("network", "warning", detail, f"If it cannot connect, {LOCAL_NETWORK_REMEDY}.")


def _is_on_the_local_network(host: str) -> bool:
    try:
        addresses = [ipaddress.ip_address(each[4][0]) for each in socket.getaddrinfo(host, None)]
    except OSError:
        return False
    return any(address.is_private and not address.is_loopback for address in addresses)


def _examine_database(settings: Settings) -> Iterator[Finding]:
    if not settings.database.exists():
        remedy = "Run `mailsort setup`, or `mailsort run --once`."
        yield Finding("database", "warning", f"{settings.database} has not been made yet.", remedy)
        yield Finding("learning", "skipped", "Nothing has been learned yet.")
        return
    try:
        with Store.open(settings.database) as store:
            faults, state = store.upkeep.faults(), health(store, settings)
    except MailsortError as error:
        yield _failed("database", error)
        yield Finding("learning", "skipped", "It needs the database.")
        return
    if faults:
        yield Finding("database", "failed", faults[0], "Run `mailsort check`.", exit_code=1)
    else:
        yield Finding("database", "ok", f"{settings.database} is sound.")
    yield _learning(state)
    if state.paused:
        yield Finding("agent", "warning", "Sorting is paused.", "Run `mailsort resume`.", stops_sorting=True)
    for account in state.accounts:
        name = account.state.name
        if account.problem and state.agent_running:
            finding = _failed("agent", ServerError(account.problem))
            yield replace(finding, detail=f"The agent's trouble with {name}: {finding.detail}")
        elif account.problem:
            detail = f"The agent's last trouble with {name}: {account.problem}"
            yield Finding("agent", "warning", detail, "If that is mended, start it again.")
    if state.agent.fault is Fault.NOT_REACHED:
        detail = health_line(state.agent).removeprefix("Not sorting: ")
        yield Finding("agent", "warning", detail, "Read the agent's log, or restart it.", stops_sorting=True)
    if state.alarm:
        detail = f"{symptom(state.alarm)} {cause(state.alarm)}"
        yield Finding("alarm", "warning", detail, "`mailsort status` says how to take it back.")


def _learning(state: Health) -> Finding:
    detail = f"It knows {counted(state.ham_labels, 'good message')} and {state.spam_labels:,} spam of yours."
    if unfinished := [each.state.name for each in state.accounts if each.first_run_left != 0]:
        detail += f" The first run is not finished for {', '.join(unfinished)}."
        return Finding("learning", "warning", detail, "Let the agent run, or run `mailsort run --once`.")
    if not state.ready:
        remedy = f"It needs {labels_needed(state)}."
        return Finding("learning", "warning", f"{detail} Nothing is moved yet.", remedy, stops_sorting=True)
    return Finding("learning", "ok", detail)


def _service(settings: Settings) -> Finding:
    service = user_service()
    state = service.state()
    detail, remedy = service.describe(state)
    running = settings.database.exists() and agent_is_running(settings.database)
    if state is ServiceState.RUNNING and not running:
        detail = "The service is running, but no agent is using this database."
        remedy = "Run `mailsort service install` to start it with this config."
    elif running and state is ServiceState.NOT_INSTALLED and (given_keys() or not service.is_available()):
        detail, remedy = "An agent is running.", None  # as in a container, or under a system unit
    elif state is not ServiceState.RUNNING and running:
        detail += " An agent that was started in another way is running."
    elif not running and not service.is_available():
        detail, remedy = "No agent is running.", "Start `mailsort run`, and keep it going."
    return Finding("service", "warning" if remedy else "ok", detail, remedy, stops_sorting=not running)
