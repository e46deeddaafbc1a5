import os
import stat

import pytest

from degnet.study import code
from degnet.study.reuse import Finished, SharedCache

KEYS = ("ab" + "0" * 18, "ab" + "1" * 18)


@pytest.fixture
def strict_umask():
    before = os.umask(0o077)
    yield
    os.umask(before)


def test_the_shared_store_is_as_open_as_the_caches_folder(tmp_path, strict_umask):
    cache = tmp_path / "cache"
    cache.mkdir()
    cache.chmod(0o2770)
    store = SharedCache(str(cache))
    assert store.open_to_all() is None
    store.add(KEYS[0], {"status": "optimal"}, replace=True)
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) & 0o777 for path in cache.rglob("*")}
    assert modes == {"degnet-store": 0o770, "ab": 0o770, f"{KEYS[0]}.json": 0o640}


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as a second user")
@pytest.mark.parametrize("mode", [0o777, 0o755])
def test_a_second_user_shares_runs_or_is_told(tmp_path, strict_umask, monkeypatch, mode):
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache").chmod(mode)
    tmp_path.chmod(0o777)
    monkeypatch.chdir(tmp_path)
    first, second = SharedCache("cache"), SharedCache("cache")
    first.open_to_all()
    first.add(KEYS[0], {"by": "first"}, replace=True)
    os.setresuid(65534, 65534, 0)
    try:
        closed, found = second.open_to_all(), second.get(KEYS[0])
        second.add(KEYS[1], {"by": "second"}, replace=True)
    finally:
        os.setresuid(0, 0, 0)
    assert found == {"by": "first"}
    assert (str(closed), bool(first.get(KEYS[1]))) == (("None", True) if mode == 0o777 else ("cache", False))


def test_a_journal_outlasts_a_line_that_was_cut_short_and_keeps_what_its_job_last_had(tmp_path):
    journal = tmp_path / "journal.jsonl"
    records = [{"status": "optimal", "objective": value} for value in (1, 2)]
    first = Finished(journal)
    for key, record in zip(KEYS, records, strict=True):
        first.add(key, record, is_new=True)
    journal.write_bytes(journal.read_bytes()[:-5])

    second = Finished(journal)
    assert [second.get("run", key) for key in KEYS] == [records[0], None]
    second.tidy()
    second.add(KEYS[1], records[1], is_new=True)
    assert [Finished(journal).get("run", key) for key in KEYS] == records
    second.tidy()
    assert [Finished(journal).get("run", key) for key in KEYS] == [None, records[1]]


@pytest.mark.parametrize(
    ("record", "forced", "is_reused"),
    [
        ({"status": "optimal"}, ["another"], True),
        ({"status": "optimal"}, ["run"], False),
        ({"status": "feasible", "stopped": "memory"}, [], False),
        ({"status": "infeasible", "study": {"remedies": code.of_remedies().digest}}, [], True),
        ({"status": "infeasible", "study": {"remedies": "of other code"}}, [], False),
    ],
)
def test_what_is_reused(tmp_path, record, forced, is_reused):
    Finished(tmp_path / "journal", str(tmp_path)).add(KEYS[0], record, is_new=True)
    for places in ({"journal": tmp_path / "journal"}, {"cache": str(tmp_path)}):
        assert (Finished(**places, forced=forced).get("run", KEYS[0]) == record) == is_reused
