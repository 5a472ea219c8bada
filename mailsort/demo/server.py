"""A real IMAP server with one empty mailbox, on loopback.

It is a thread of this process and keeps its mail in memory, so it cannot outlive its owner.
"""

import asyncio
import secrets
from argparse import Namespace
from concurrent.futures import Future
from contextlib import suppress
from threading import Thread
from typing import TYPE_CHECKING, Self

from mailsort.errors import UsageError

if TYPE_CHECKING:
    from pymap.imap import IMAPServer


class EmbeddedServer:
    host = "127.0.0.1"
    port: int
    username = "robin@example.org"

    def __init__(self) -> None:
        self.password = secrets.token_hex(16)  # other people on this machine can reach the port

    def __enter__(self) -> Self:
        listening: Future[int] = Future()
        self._thread = Thread(target=self._run, args=(listening,), name="embedded-imap", daemon=True)
        self._thread.start()
        self.port = listening.result()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()

    def _run(self, listening: Future[int]) -> None:
        try:
            asyncio.run(self._serve(listening))
        except Exception as error:
            listening.set_exception(error)

    async def _serve(self, listening: Future[int]) -> None:
        self._loop, self._stop = asyncio.get_running_loop(), asyncio.Event()
        imap = await _pymap(self.username, self.password)
        from proxyprotocol.sock import SocketInfoLocal

        async def talk(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
            # asyncio would log either as a failure: a client that hangs up, and the server's own stop.
            with suppress(ConnectionError, asyncio.CancelledError):
                await imap(reader, writer, SocketInfoLocal(writer))

        listener = await asyncio.start_server(talk, self.host, 0)
        listening.set_result(listener.sockets[0].getsockname()[1])
        await self._stop.wait()
        listener.close()


async def _pymap(username: str, password: str) -> "IMAPServer":
    try:
        from pymap.backend.dict import Config, Login
        from pymap.concurrent import Subsystem
        from pymap.imap import IMAPServer
        from pymap.user import UserMetadata
        from pysasl.hashing import Cleartext
    except ImportError:
        raise UsageError(
            "The demo needs the pymap server; in a checkout of mailsort, run `pip install '.[demo]'`."
        ) from None

    class LocalConfig(Config):
        @property
        def greeting(self) -> bytes:
            return b"Server ready"  # pymap's own asks DNS for this machine's name

    config = LocalConfig(
        Namespace(proxy_protocol=None),
        host=None,
        port=0,
        tls_enabled=False,
        hash_context=Cleartext(),
        cpu_subsystem=Subsystem.for_asyncio(),
        demo_data=False,
        demo_user=username,
        demo_password=password,
    )
    config.apply_context()
    login = Login(config)
    await login.demo_user_identity.set(UserMetadata(config, username, password=password))
    return IMAPServer(login, config)
