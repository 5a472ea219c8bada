"""Where files live unless the person says otherwise."""

import os
import re
from pathlib import Path

from platformdirs import PlatformDirs

_DIRS = PlatformDirs("mailsort", appauthor=False)

# As a shell and a unit file write the folder of systemd's credentials.
CREDENTIALS_PREFIX = re.compile(r"(\$CREDENTIALS_DIRECTORY|\$\{CREDENTIALS_DIRECTORY\}|%d)/+")


def default_config_path() -> Path:
    return _DIRS.user_config_path / "config.toml"


def default_database_path() -> Path:
    return _DIRS.user_data_path / "mailsort.db"


def default_log_path() -> Path:
    return _DIRS.user_log_path / "mailsort.log"


def credential_path(text: str) -> Path | None:
    """The systemd credential that `text` names, by the folder's variable or by its bare name."""
    folder = os.environ.get("CREDENTIALS_DIRECTORY")
    if prefix := CREDENTIALS_PREFIX.match(text):
        # Outside the service it stays as written: most commands need no password.
        return Path(folder, text[prefix.end() :]) if folder else Path(text)
    if folder and os.sep not in text and os.path.exists(Path(folder, text)):
        return Path(folder, text)
    return None
