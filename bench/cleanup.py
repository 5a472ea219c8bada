"""The survey, a clean-up and its undoing, on Dovecot: python -m bench.cleanup [MESSAGES...]"""

import imaplib
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from bench.measuring import scaled
from mailsort.terms import DAY
from tests.support import letters
from tests.support.dovecot import Dovecot
from tests.support.proxy import Proxy
from tests.support.world import World

SIZES = (5000, 50_000)
SENDERS = 400
# The route and the signature make a header about 2 kB, as today's are.
_HEADER = """\
Return-Path: <bounce-{number}@{domain}>
Authentication-Results: mx.example.org; dkim=pass header.d={domain}; spf=pass smtp.mailfrom={domain}
Received: from out.{domain} (out.{domain} [192.0.2.1]) by mx.example.org with ESMTPS id {number}
Received: from app.{domain} by out.{domain} with ESMTP id {number}
DKIM-Signature: v=1; a=rsa-sha256; d={domain}; s=mail; h=from:list-unsubscribe; b={signature}
From: {name} <{mailbox}@{domain}>
To: me@example.org
Subject: {subject}
Date: Mon, 2 Mar 2026 10:00:00 +0000
Message-ID: <{number}@{domain}>
MIME-Version: 1.0
Content-Type: text/plain; charset=utf-8
{more}
"""
_KINDS = (
    ("news", "Offers of week {number}", "List-Unsubscribe: <https://{domain}/leave?id={number}>\n"),
    ("news", "Our letter, issue {number}", "List-Unsubscribe: <mailto:leave@{domain}>\n"),
    ("orders", "Your order #{number:06}", ""),
    ("notifications", "Something happened ({number})", "Auto-Submitted: auto-generated\n"),
    ("member", "Re: topic {number}", "List-Id: <talk.{domain}>\nList-Post: <mailto:talk@{domain}>\n"),
    ("ann", "Re: the picnic", ""),
)


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall:.2f} s wall, {self.cpu:.2f} s CPU, {self.megabytes:.0f} MB"


def fill(world: World, messages: int) -> None:
    """Straight into the Maildir. A few senders write most of it, over three years, and 70% is unread."""
    chance, maildir = random.Random(1), world.server.maildir(world.user)
    world.person.client.select_folder("INBOX")
    owner, began = maildir.stat(), time.time() - 1100 * DAY
    senders = chance.choices(range(SENDERS), [1 / (rank + 2) for rank in range(SENDERS)], k=messages)
    for number, sender in enumerate(senders):
        mailbox, subject, more = _KINDS[sender % len(_KINDS)]
        facts = {"number": number, "domain": f"sender{sender}.example"}
        signature = "\n ".join(chance.randbytes(36).hex() for _ in range(18))
        header = _HEADER.format(
            **facts,
            name=f"Sender {sender}",
            mailbox=mailbox,
            subject=subject.format(**facts),
            more=more.format(**facts),
            signature=signature,
        )
        is_read = chance.random() < (0.1 if sender % len(_KINDS) in (0, 1, 3) else 0.6)
        file = maildir / "cur" / f"{1_700_000_000 + number}.bench:2,{'S' * is_read}"
        file.write_text(header + " ".join(letters.HAM_WORDS * 30) + "\n")
        os.chown(file, owner.st_uid, owner.st_gid)
        os.utime(file, (at := began + 1090 * DAY * number / messages, at))


def bare_fetch(world: World) -> float:
    """The same items with imaplib, in this process, and nothing done with them."""
    began = time.perf_counter()
    with imaplib.IMAP4(world.server.host, world.server.port) as imap:
        imap.login(world.user, world.server.password)
        imap.select("INBOX", readonly=True)
        imap.uid("FETCH", "1:*", "(FLAGS INTERNALDATE RFC822.SIZE BODY.PEEK[HEADER])")
    return time.perf_counter() - began


def parsed_fetch(world: World) -> float:
    """With IMAPClient, which also reads the flags and dates out of the replies."""
    began, client = time.perf_counter(), world.person.client
    client.select_folder("INBOX", readonly=True)
    uids = client.search()
    for start in range(0, len(uids), 1000):
        client.fetch(
            uids[start : start + 1000], ["FLAGS", "INTERNALDATE", "RFC822.SIZE", "BODY.PEEK[HEADER]"]
        )
    return time.perf_counter() - began


def cost_of(world: World, *arguments: str) -> Cost:
    """Of the whole command. GNU time starts it, since a child of ours would count our memory too."""
    command = ["/usr/bin/time", "-f", "%e %U %S %M", *world.command(*arguments)]
    done = subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    wall, user, system, kilobytes = map(float, done.stderr.splitlines()[-1].split())
    return Cost(wall, user + system, kilobytes / 1024)


def measure(world: World, messages: int) -> dict[str, Cost]:
    fill(world, messages)
    bare_fetch(world)  # Dovecot builds its index
    world.cli("status")  # and mailsort its database
    bare = {"imaplib": bare_fetch(world), "IMAPClient": parsed_fetch(world)}
    costs = {"survey": cost_of(world, "cleanup", "--json")}
    print(f"{messages:,} messages\n  survey: {costs['survey']}")
    for library, seconds in bare.items():
        print(f"    {costs['survey'].wall / seconds:.1f} times a bare fetch by {library}, {seconds:.2f} s")
    with Proxy(world.server.port) as proxy:
        world.configure("accounts.home", port=proxy.port)
        world.person.put(letters.ham())
        again = cost_of(world, "cleanup", "--json")
        fetched = [command.split()[2] for command in proxy.commands if "FETCH" in command]
        print(f"  again, with one new message: {again}; it fetched UID {', '.join(fetched)}")
        world.configure("learning", first_run_messages=100)
        world.cli("run", "--once")
        for name, command in (
            ("clean-up", ("cleanup", "--kind", "newsletter", "--to", "Archive", "--yes")),
            ("undo", ("undo", "--batch", "1")),
        ):
            proxy.commands.clear()
            costs[name] = cost_of(world, *command)
            archived = world.person.client.folder_status("Archive", ["MESSAGES"])[b"MESSAGES"]
            print(f"  {name}: {costs[name]}; {proxy.count('UID MOVE')} MOVEs; {archived:,} are in Archive")
    return costs


def main(scratch: Path, sizes: list[int]) -> None:
    costs = []
    with Dovecot() as server:
        for messages in sizes:
            with World(server, scratch / str(messages)) as world:
                costs.append(measure(world, messages))
    for name, small in costs[0].items() if len(costs) > 1 else ():
        large = costs[-1][name]
        print(
            f"{name}: {large.wall / small.wall:.1f} times the wall time, {large.cpu / small.cpu:.1f} the CPU"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), [int(size) for size in sys.argv[1:]] or [scaled(size) for size in SIZES])
