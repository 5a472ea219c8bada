"""Where files live unless the person says otherwise."""

from pathlib import Path

from platformdirs import PlatformDirs

_DIRS = PlatformDirs("mailsort", appauthor=False)


def default_config_path() -> Path:
    return _DIRS.user_config_path / "config.toml"


def default_database_path() -> Path:
    return _DIRS.user_data_path / "mailsort.db"


def default_log_path() -> Path:
    return _DIRS.user_log_path / "mailsort.log"
