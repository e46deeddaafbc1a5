import os
import stat

import pytest

from degnet.study.files import Layout
from degnet.study.store import Store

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
    store = Store(Layout(tmp_path / "study"), str(cache))
    assert store.open_to_all() is None
    store.put(KEYS[0], {"status": "optimal"}, replace=True)
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) & 0o777 for path in cache.rglob("*")}
    assert modes == {"degnet-store": 0o770, "ab": 0o770, "locks": 0o660, f"{KEYS[0]}.json": 0o640}


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as a second user")
@pytest.mark.parametrize("mode", [0o777, 0o755])
def test_a_second_user_shares_runs_or_is_told(tmp_path, strict_umask, monkeypatch, mode):
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache").chmod(mode)
    tmp_path.chmod(0o777)
    monkeypatch.chdir(tmp_path)
    first, second = (Store(Layout(tmp_path.joinpath(name).relative_to(tmp_path)), "cache") for name in "ab")
    first.open_to_all()
    first.put(KEYS[0], {"by": "first"}, replace=True)
    os.setresuid(65534, 65534, 0)
    try:
        closed, found = second.open_to_all(), second.get(KEYS[0])
        second.put(KEYS[1], {"by": "second"}, replace=True)
    finally:
        os.setresuid(0, 0, 0)
    assert found == {"by": "first"}
    assert (str(closed), first.has(KEYS[1])) == (("None", True) if mode == 0o777 else ("cache", False))
