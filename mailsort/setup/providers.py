"""What is known about mail providers: their servers, and what they want in place of the usual password."""

from dataclasses import dataclass

from mailsort.settings.addresses import is_within
from mailsort.settings.schema import OAuthProvider, Security


@dataclass(frozen=True)
class Provider:
    key: str
    title: str
    host: str
    domains: str
    """Separated by spaces."""
    advice: str
    port: int = 993
    security: Security = "tls"
    oauth: OAuthProvider | None = None
    takes_password: bool = True
    mx_domains: str = ""
    """Where the MX hosts of its customers' own domains lie."""


def _domains(**endings: str) -> str:
    return " ".join(f"{name}.{end}" for name, ends in endings.items() for end in ends.split())


# The domains in this file follow Thunderbird's ISPDB.
_MICROSOFT_ENDINGS = {
    "outlook": "com at be cl cz de dk es fr hu ie in it jp kr lv my ph pt sa sg sk "
    "co.id co.il co.th com.ar com.au com.br com.gr com.tr com.vn",
    "hotmail": "com be ca cl cz de dk es fi fr gr hu it lt lv my nl no ph rs se sg sk "
    "co.id co.il co.in co.jp co.kr co.th co.uk co.za com.ar com.au com.br com.hk com.tr com.tw com.vn",
    "live": "com at be ca cl cn de dk fi fr hk ie in it jp nl no ru se "
    "co.jp co.kr co.uk co.za com.ar com.au com.mx com.my com.ph com.pt com.sg",
    "livemail": "tw",
    "msn": "com",
    "windowslive": "com",
}
MICROSOFT_STEPS = (
    "Sign in at https://entra.microsoft.com and open App registrations, then New registration. "
    "(A personal account first needs a directory, which comes with a free Azure sign-up.)",
    "Give it any name, and choose the account type that covers any directory and personal accounts.",
    'Add the redirect URI http://localhost, of the kind "Public client/native".',
    'Under Authentication, turn on "Allow public client flows". Make no client secret.',
    "At work or school, add the Microsoft Graph permission IMAP.AccessAsUser.All under API permissions, and "
    'ask an administrator to choose "Grant admin consent" there. By default you cannot allow it yourself.',
    'Copy the "Application (client) ID" from the overview.',
)
_GMX = "Turn on IMAP in GMX webmail first (Settings, POP3 & IMAP). With two-factor, use an app password."
_NETEASE = "Turn on IMAP in NetEase webmail (Settings, POP3/SMTP/IMAP) and use the authorization code shown."

PROVIDERS = (
    Provider(
        "gmail",
        "Gmail",
        "imap.gmail.com",
        "gmail.com googlemail.com",
        "Gmail needs an app password, not your usual one. Turn on 2-Step Verification, "
        "then make one at https://myaccount.google.com/apppasswords",
        oauth="google",
        mx_domains="google.com googlemail.com",
    ),
    Provider(
        "outlook",
        "Outlook.com or Microsoft 365",
        "outlook.office365.com",
        _domains(**_MICROSOFT_ENDINGS),
        "Outlook.com and Microsoft 365 accept no password. They need an app registration of your own, "
        "which is free and is made once.",
        oauth="microsoft",
        takes_password=False,
        mx_domains="outlook.com hotmail.com mx.microsoft",
    ),
    Provider(
        "icloud",
        "iCloud",
        "imap.mail.me.com",
        "icloud.com me.com mac.com",
        "iCloud needs an app-specific password, not your usual one. "
        "Make one under Sign-In and Security at https://account.apple.com",
        mx_domains="mail.icloud.com",
    ),
    Provider(
        "yahoo",
        "Yahoo",
        "imap.mail.yahoo.com",
        _domains(yahoo="com ca de es fr it se co.in co.nz co.uk com.ar com.au com.br com.mx")
        + " ymail.com rocketmail.com cox.net",
        "Yahoo needs an app password, not your usual one. "
        "Make one at https://login.yahoo.com/account/security",
        mx_domains="am0.yahoodns.net",
    ),
    Provider(
        "aol",
        "AOL",
        "imap.aol.com",
        _domains(aol="com de es fr it se co.nz co.uk com.ar com.au com.br com.mx", netscape="com net")
        + " aim.com compuserve.com cs.com verizon.net wmconnect.com",
        "AOL needs an app password, not your usual one. Make one at https://login.aol.com/account/security",
        mx_domains="mx-aol.mail.gm0.yahoodns.net",
    ),
    Provider(
        "fastmail",
        "Fastmail",
        "imap.fastmail.com",
        "fastmail.com fastmail.fm",
        "Fastmail needs an app password with IMAP access. Make one under Settings, Privacy & Security.",
        mx_domains="messagingengine.com",
    ),
    Provider(
        "gmx",
        "GMX",
        "imap.gmx.net",
        _domains(gmx="net at biz ch de eu info org") + " email.gmx mail.gmx mein.gmx",
        _GMX,
    ),
    Provider(
        "gmx.com",
        "GMX",
        "imap.gmx.com",
        _domains(gmx="com ca cn es fr hk ie it li ph pt ru se sg tm tw us co.in co.uk com.br com.my com.tr"),
        _GMX,
    ),
    Provider(
        "web.de",
        "WEB.DE",
        "imap.web.de",
        "web.de",
        "Turn on IMAP in WEB.DE webmail first (Settings, POP3/IMAP). With two-factor, use an app password.",
    ),
    Provider(
        "proton",
        "Proton Mail Bridge",
        "127.0.0.1",
        "proton.me protonmail.com protonmail.ch pm.me",
        "Start Proton Mail Bridge and use the password that it shows. It has its own certificate: "
        "export that in its advanced settings, and give cert.pem as the CA file.",
        port=1143,
        security="starttls",
        mx_domains="protonmail.ch",
    ),
    Provider("163", "NetEase 163", "imap.163.com", "163.com", _NETEASE),
    Provider("126", "NetEase 126", "imap.126.com", "126.com", _NETEASE),
    Provider("yeah", "NetEase yeah.net", "imap.yeah.net", "yeah.net", _NETEASE),
)


def provider_named(key: str) -> Provider | None:
    return next((provider for provider in PROVIDERS if provider.key == key.lower()), None)


def provider_of_address(address: str) -> Provider | None:
    domain = address.rpartition("@")[2].lower()
    if domain.endswith(".onmicrosoft.com"):
        return provider_named("outlook")
    return next((provider for provider in PROVIDERS if domain in provider.domains.split()), None)


def provider_of_mx(host: str) -> Provider | None:
    return next((p for p in PROVIDERS if any(is_within(host, each) for each in p.mx_domains.split())), None)


def provider_of_server(host: str, port: int) -> Provider | None:
    host = "outlook.office365.com" if host.lower() == "imap-mail.outlook.com" else host
    return next((each for each in PROVIDERS if (each.host, each.port) == (host.lower(), port)), None)
