import pytest

from tests.support.cabinet import Cabinet


@pytest.fixture
def cabinet(tmp_path):
    with Cabinet(tmp_path) as cabinet:
        yield cabinet
