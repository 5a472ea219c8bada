"""What is known about mail providers: their servers, and what they want in place of the usual password."""

from dataclasses import dataclass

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
    ),
    Provider(
        "outlook",
        "Outlook.com or Microsoft 365",
        "outlook.office365.com",
        "outlook.com outlook.de outlook.es outlook.fr outlook.jp hotmail.com hotmail.co.uk hotmail.de "
        "hotmail.es hotmail.fr hotmail.it live.com live.co.uk live.de live.fr live.nl msn.com",
        "Microsoft accepts no password over IMAP. Register an app of your own at https://entra.microsoft.com "
        "(App registrations), allow public client flows, and copy its client id. See docs/oauth.md.",
        oauth="microsoft",
        takes_password=False,
    ),
    Provider(
        "icloud",
        "iCloud",
        "imap.mail.me.com",
        "icloud.com me.com mac.com",
        "iCloud needs an app-specific password, not your usual one. "
        "Make one under Sign-In and Security at https://account.apple.com",
    ),
    Provider(
        "yahoo",
        "Yahoo",
        "imap.mail.yahoo.com",
        "yahoo.com yahoo.ca yahoo.co.in yahoo.co.uk yahoo.com.au yahoo.com.br yahoo.de yahoo.es yahoo.fr "
        "yahoo.it ymail.com rocketmail.com",
        "Yahoo needs an app password, not your usual one. "
        "Make one at https://login.yahoo.com/account/security",
    ),
    Provider(
        "aol",
        "AOL",
        "imap.aol.com",
        "aol.com aol.co.uk aol.de aim.com",
        "AOL needs an app password, not your usual one. Make one at https://login.aol.com/account/security",
    ),
    Provider(
        "fastmail",
        "Fastmail",
        "imap.fastmail.com",
        "fastmail.com fastmail.fm",
        "Fastmail needs an app password with IMAP access. Make one under Settings, Privacy & Security.",
    ),
    Provider("gmx", "GMX", "imap.gmx.net", "gmx.net gmx.de gmx.at gmx.ch", _GMX),
    Provider("gmx.com", "GMX", "imap.gmx.com", "gmx.com gmx.co.uk gmx.es gmx.fr gmx.us", _GMX),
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


def provider_of_server(host: str, port: int) -> Provider | None:
    return next((each for each in PROVIDERS if (each.host, each.port) == (host.lower(), port)), None)
