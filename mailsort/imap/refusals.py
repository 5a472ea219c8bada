"""A server's NO or BAD, sorted by its response code (RFC 5530) and by the providers' known wordings."""

import re
from enum import StrEnum

from mailsort.errors import ServerError, SignInError

_LONGEST_WAIT_SECONDS = 86_400

_WAIT = re.compile(
    r"(?:back-?off(?: time)?|retry[- ]after|(?:again|retry) (?:in|after)|wait(?: for)?)\W{0,3}"
    r"(?P<number>\d{1,10}(?:\.\d+)?) ?(?P<unit>ms|milli|s|m|h)?",
    re.IGNORECASE,
)
_UNIT_SECONDS = {"ms": 0.001, "milli": 0.001, "s": 1, "m": 60, "h": 3600}
_THROTTLED = re.compile(
    r"throttl|bandwidth|rate.?limit|too many (\w+ )?(requests|commands|connections|logins)|too frequent"
    r"|maximum number of connections|slow down|authenticated but not connected",
    re.IGNORECASE,
)
_CODE = re.compile(r"\s*\[([\w-]+)")
_PASSING_CODES = {"UNAVAILABLE", "INUSE"}
_MESSAGE_CODES = {"EXPUNGEISSUED", "CORRUPTION", "PARSE", "UNKNOWN-CTE", "TOOBIG"}
_FOLDER_CODES = {"NOPERM", "CANNOT", "ALREADYEXISTS", "NONEXISTENT", "TRYCREATE"}
_LASTING_CODES = {
    *("AUTHENTICATIONFAILED", "AUTHORIZATIONFAILED", "EXPIRED", "PRIVACYREQUIRED", "CONTACTADMIN"),
    *("CLIENTBUG", "SERVERBUG", "OVERQUOTA", *_FOLDER_CODES),
}
_PASSING = re.compile(
    r"(try again|retry) later|temporar|unavailable|\bbusy\b|system error",
    re.IGNORECASE,
)
_ABOUT_A_MESSAGE = re.compile(
    r"messages?\b.{0,40}(no longer exist|not be fetched|not found|corrupt|been (deleted|expunged))",
    re.IGNORECASE,
)


class RefusalKind(StrEnum):
    PASSING = "passing"
    """The same command may work after a wait."""
    LASTING = "lasting"
    """It will be refused until someone changes something."""
    MESSAGE = "message"
    """It concerns one message; others may be fine."""


class RefusedError(ServerError):
    """The server said NO or BAD. Unless it is a `HungUpError`, the connection is still good."""

    def __init__(self, host: str, command: str, reply: str, kind: RefusalKind | None = None) -> None:
        super().__init__(f"{host} refused {command}: {reply}{'' if reply.endswith(('.', '!', '?')) else '.'}")
        self.command = command
        self.reply = reply
        # Such a reply may quote a folder's name, which may hold any words.
        telling = "" if _code(reply) in _FOLDER_CODES else reply
        self.wait_seconds = _asked_wait(telling)
        """How long the server asked to be left alone, if it said."""
        self.throttled = self.wait_seconds is not None or bool(_THROTTLED.search(telling))
        """Whether it concerns the whole account, whatever the command was."""
        self.kind = RefusalKind.PASSING if self.throttled else kind or _kind(command, reply)
        self.repeated = False
        """Whether the same command was refused the last time too."""

    @property
    def passing(self) -> bool:
        return self.kind is RefusalKind.PASSING


class HungUpError(RefusedError):
    """The server gave its reason for refusing, and closed the connection."""

    def __init__(self, host: str, command: str, reply: str) -> None:
        super().__init__(host, command, reply, RefusalKind.PASSING)


class SignInPostponedError(ServerError):
    """The server takes no sign-in just now, whatever the secret."""

    def __init__(self, host: str, refusal: RefusedError, reply: str) -> None:
        super().__init__(f"{host} cannot sign you in just now ({reply}); try again later.")
        self.wait_seconds, self.throttled = refusal.wait_seconds, refusal.throttled


class DoubtfulSignInError(SignInError):
    """Words that a server uses both for a wrong account and for trouble that passes."""


def _asked_wait(reply: str) -> float | None:
    if wait := _WAIT.search(reply):
        seconds = float(wait["number"]) * _UNIT_SECONDS[(wait["unit"] or "s").lower()]
        return min(seconds, _LONGEST_WAIT_SECONDS)
    return None


def _code(reply: str) -> str | None:
    return found[1].upper() if (found := _CODE.match(reply)) else None


def _kind(command: str, reply: str) -> RefusalKind:
    code = _code(reply)
    if code == "LIMIT":  # of folders or keywords, which no wait lifts, or else of the rate
        lasting = command in ("CREATE", "STORE", "APPEND") and not _PASSING.search(reply)
        return RefusalKind.LASTING if lasting else RefusalKind.PASSING
    if code in _PASSING_CODES or (code == "SERVERBUG" and _PASSING.search(reply)):
        return RefusalKind.PASSING
    if code in _LASTING_CODES:
        return RefusalKind.LASTING
    if code in _MESSAGE_CODES or _ABOUT_A_MESSAGE.search(reply):
        return RefusalKind.MESSAGE
    return RefusalKind.PASSING if _PASSING.search(reply) else RefusalKind.LASTING
