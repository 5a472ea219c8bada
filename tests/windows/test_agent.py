"""The agent and the commands on Windows, against the embedded server."""

import subprocess
import sys
from pathlib import Path

import pytest

from mailsort.demo.server import EmbeddedServer
from mailsort.learning.workers import MANY
from mailsort.store.lock import agent_is_running
from tests.support import letters
from tests.support.scenarios import WITH_NO_DRAG, play, table
from tests.support.world import World, eventually

SCENARIOS = table(ways=["copy"], others=WITH_NO_DRAG)


@pytest.fixture
def world(tmp_path):
    with EmbeddedServer() as server:
        server.prefix, server.purges, server.keywords = "", True, False
        with World(server, tmp_path / "Zoë's mail", server.username) as world:
            for folder in ("Junk", "Trash", "Sent", "Archive"):
                world.person.create(folder)
            (world.folder / "secret").write_text(f"{server.password}\n")
            del world.tables["accounts.home"]["password_command"]
            world.configure("accounts.home", password_file="secret")
            yield world


def assert_sorts(world):
    raw = world.person.put(letters.spam())
    eventually(lambda: world.person.where(raw) == ["Junk"])


@pytest.mark.parametrize("name", SCENARIOS)
def test_scenario(world, name):
    play(SCENARIOS[name], world, world.cycle)


def test_a_windowless_agent_sorts_beside_the_other_commands(world):
    log, backup = world.trained().folder / "log", world.folder / "backup.db"
    windowless = Path(sys.executable).with_name("pythonw.exe")
    agent = subprocess.Popen([windowless, *world.command("run", "--log-file", log)[1:]])
    try:
        assert_sorts(world)
        world.cli("health")
        assert "already" in world.cli("run", "--once", exit_code=1).stderr
        world.cli("backup", backup)
        world.cli("restore", backup)
        world.cli("senders", "block", "pest@example.com")
        eventually(lambda: "senders have changed" in log.read_text(encoding="utf-8"))
        assert_sorts(world)
    finally:
        agent.kill()
        agent.wait()
    assert not agent_is_running(world.database)
    world.assert_sound()


def test_a_windowless_agent_reads_a_long_history(world):
    for write, folder in ((letters.ham, "Archive"), (letters.spam, "Junk")):
        world.person.client.multiappend(folder, [write() for _ in range(MANY // 2)])
    windowless = Path(sys.executable).with_name("pythonw.exe")
    subprocess.run([windowless, *world.command("run", "--once")[1:]], check=True, timeout=600)
    assert len(world.model()[0]) == MANY


def test_a_windowless_agent_that_cannot_start_says_why_in_its_log(world):
    world.config.write_text("ruined")
    windowless = Path(sys.executable).with_name("pythonw.exe")
    done = subprocess.run([windowless, *world.command("run", "--log-file", world.folder / "log")[1:]])
    assert (done.returncode, "config.toml" in (world.folder / "log").read_text(encoding="utf-8")) == (2, True)


def test_a_damaged_database_is_replaced(world):
    backup, before = world.trained().folder / "backup.db", world.model()
    world.cli("backup", backup)
    world.database.write_bytes(b"ruined" * 1000)
    world.cli("restore", backup)
    assert world.model() == before


def test_the_password_is_kept_in_the_credential_manager(world):
    del world.tables["accounts.home"]["password_file"]
    world.configure("accounts.home")
    login = world.command("login", "--password-stdin")
    subprocess.run(login, input=f"{world.server.password}\n", text=True, check=True, capture_output=True)
    try:
        assert world.person.where(world.trained().sorted(letters.spam())) == ["Junk"]
    finally:
        world.cli("login", "--remove")


@pytest.mark.parametrize(
    "command", ["status", "log", "report", "doctor", "check", "undo", "service install --print"]
)
def test_a_command_prints_any_script_into_a_pipe(world, command):
    world.trained().sorted(letters.spam(subject="Выигрыш 中奖"))
    done = subprocess.run(world.command(*command.split()), capture_output=True)
    assert (done.returncode, b"Traceback" in done.stderr) == (0, False), done.stderr
    assert done.stdout or done.stderr


def test_a_file_is_classified_and_explained(world):
    file = world.trained().folder / "new.eml"
    file.write_bytes(letters.spam(subject="Выигрыш"))
    assert [world.json_lines(command, file)[0]["verdict"] for command in ("classify", "explain")] == [
        "spam"
    ] * 2
