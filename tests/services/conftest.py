import pytest

from mailsort.cli.main import main
from tests.support.cabinet import Cabinet
from tests.support.memory_world import MemoryWorld


@pytest.fixture
def cabinet(tmp_path):
    with Cabinet(tmp_path) as cabinet:
        yield cabinet


@pytest.fixture
def memory_world(tmp_path):
    with MemoryWorld(tmp_path) as world:
        world.configure("learning", starter=False)
        yield world.trained()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """A command, in this process, on the config of the cabinet or the world."""

    def run(*arguments, exit_code=0):
        monkeypatch.setattr(
            "sys.argv", ["mailsort", "--config", str(tmp_path / "config.toml"), *map(str, arguments)]
        )
        with pytest.raises(SystemExit) as stopped:
            main()
        assert stopped.value.code == exit_code
        return capsys.readouterr()

    return run
