"""Where the demo plays: a server, and a mailsort of its own in a temporary folder."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from mailsort.agent import runner
from mailsort.agent.sorter import RunOptions
from mailsort.demo.mailbox import NEWSLETTERS, DemoAccount
from mailsort.demo.samples import Samples
from mailsort.demo.server import EmbeddedServer
from mailsort.settings.editing import update_config
from mailsort.settings.environment import forget_variables
from mailsort.settings.reading import load_settings
from mailsort.settings.schema import Settings

_SECONDS_BETWEEN_MAIL = 5


@dataclass(frozen=True)
class Stage:
    config: Path
    mailbox: DemoAccount
    samples: Samples

    @property
    def settings(self) -> Settings:
        return load_settings(self.config)

    @contextmanager
    def live(self) -> Iterator[None]:
        """The agent runs and mail arrives. The mailbox is another thread's meanwhile."""
        stop = Event()
        with ThreadPoolExecutor() as threads:
            try:
                agent = threads.submit(runner.run, self.settings, RunOptions(), stop)
                provider = threads.submit(self._keep_delivering, stop)
                yield
            finally:
                stop.set()
        agent.result()
        provider.result()

    def _keep_delivering(self, stop: Event) -> None:
        stream = self.samples.stream()
        while not stop.wait(_SECONDS_BETWEEN_MAIL):
            self.mailbox.deliver(next(stream))


@contextmanager
def set_stage() -> Iterator[Stage]:
    """The mailbox is empty, and the agent has not run."""
    forget_variables()
    with (
        EmbeddedServer() as server,
        closing(DemoAccount(server)) as mailbox,
        TemporaryDirectory(prefix="mailsort-demo-", ignore_cleanup_errors=True) as folder,
    ):
        yield Stage(_configure(Path(folder), server), mailbox, Samples())


def _configure(folder: Path, server: EmbeddedServer) -> Path:
    config, password = folder / "config.toml", folder / "password"
    password.write_text(server.password, encoding="ascii")
    account = {
        "host": server.host,
        "port": server.port,
        "username": server.username,
        "security": "none",
        "password_file": str(password),
        "rescue": True,
        "file_into": [NEWSLETTERS],
    }
    update_config(config, (), {"database": "mailsort.db", "accounts": {"demo": account}})
    return config
