import time

from mailsort.store.store import Store
from mailsort.terms import DAY
from tests.support import letters


def test_the_database_stops_growing_and_rescued_mail_stays_rescued(new_world, monkeypatch):
    clock, sizes = time.time, []

    def travel(season):
        monkeypatch.setattr(time, "time", lambda: clock() + (season - 6) * 100 * DAY)

    travel(0)
    world = new_world.trained()
    world.configure("retention", max_labels=20)
    world.configure("senders", block=["bad.example"])
    rescued = world.sorted(letters.spam(sender="a@bad.example"))
    world.person.drag(rescued, "Junk", "INBOX")
    for season in range(1, 7):
        travel(season)
        mail = [
            world.person.put(letters.strange(sender="a@bad.example"), received=time.time()) for _ in range(15)
        ]
        world.cycle()
        for raw in mail:
            world.person.drag(raw, "Junk", "Archive")
        world.cycle()
        with Store.open(world.database) as store:
            tables = store._sql.column(
                "SELECT name FROM sqlite_master WHERE type = 'table' AND name != 'counts'"
            )
            rows = sum(store._sql.value(f"SELECT count(*) FROM {table}") for table in tables)
            sizes.append(rows + store.counts.size())
    assert max(sizes[3:]) <= sizes[2] * 1.05
    assert world.label(rescued) is None  # retired, yet still known
    world.renumber("INBOX")
    world.cycle(backlog=True)
    assert world.person.where(rescued) == ["INBOX"]
    world.assert_sound()
