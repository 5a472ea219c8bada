import pytest

from tests.support.scenarios import play, table

TABLE = table()


@pytest.mark.parametrize("name", TABLE)
def test_row(new_world, name):
    play(TABLE[name], new_world, new_world.cycle)
