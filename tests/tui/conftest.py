import pytest

from tests.support.cabinet import Cabinet


@pytest.fixture(autouse=True)
def _plain_terminal(monkeypatch):
    for name in ("NO_COLOR", "TEXTUAL_THEME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("mailsort_tui.app.STATUS_SECONDS", 0.2)


@pytest.fixture
def cabinet(tmp_path):
    with Cabinet(tmp_path) as cabinet:
        yield cabinet
