"""The settings as the config file has them now, for a program that stays open."""

import threading

from mailsort.errors import ConfigError
from mailsort.settings.reading import load_settings
from mailsort.settings.schema import Settings


class LiveSettings:
    """A filter with a stale method would rebuild the counts that the agent has just made."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._stamp = self._file_stamp()
        self._lock = threading.Lock()
        self.problem: str | None = None
        """Why the file is not in use."""

    def current(self) -> Settings:
        with self._lock:
            if (stamp := self._file_stamp()) != self._stamp:
                self._stamp = stamp
                self._reload()
            return self._settings

    def _reload(self) -> None:
        try:
            settings = load_settings(self._settings.path)
        except ConfigError as error:
            self.problem = str(error)
            return
        if settings.database == self._settings.database:
            self._settings, self.problem = settings, None
        else:
            self.problem = "The config now names another database; start mailsort again to see it."

    def _file_stamp(self) -> tuple[int, int, int] | None:
        try:
            status = self._settings.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size, status.st_ino
