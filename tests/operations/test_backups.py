import json

import pytest

from homereach.errors import HomereachError
from homereach.operations import backups
from homereach.store.archive import Archive
from homereach.store.database import Database
from tests.support.everyday import on_sqlite
from tests.support.furnished import all_rows
from tests.support.recordings import json_session


@pytest.fixture
def empty(database, request, tmp_path):
    on_postgres = database.engine.dialect.name == "postgresql"
    url = request.getfixturevalue("postgres").new_database() if on_postgres else None
    database = Database(url or f"sqlite:///{tmp_path / 'restored.sqlite'}")
    yield database, Archive(str(tmp_path / "restored"))
    database.engine.dispose()


@pytest.fixture
def late_packet(clinic, device):
    """That of a session which has been archived without it."""
    packets = json_session(size=500)
    late = packets.pop(2)
    clinic.send(device, [*packets, {"boot": 9, "seq": 0}])
    clinic.work(600)
    return late


def back_up(clinic, folder):
    return backups.make(clinic.database, clinic.archive, folder, None)


def test_every_row_and_file_comes_back_and_only_into_an_empty_database(
    clinic, device, late_packet, empty, tmp_path
):
    clinic.new_patient(name='Tab\\t \\N "quoted" 名')
    clinic.send(device, json_session(boot=8, size=500)[:2])
    back_up(clinic, tmp_path / "backup")
    backups.restore(*empty, tmp_path / "backup", None)
    assert all_rows(empty[0]) == all_rows(clinic.database)
    assert empty[1].names() == clinic.archive.names() != set()
    with pytest.raises(HomereachError, match="only into an empty one"):
        backups.restore(*empty, tmp_path / "backup", None)


@on_sqlite
def test_a_device_that_was_shut_out_is_restored_as_admitted(clinic, empty, tmp_path):
    (accounts := tmp_path / "a.json").write_text(
        '{"clients": [{"username": "a", "disabled": true}]}'
    )
    backups.make(clinic.database, clinic.archive, tmp_path / "backup", accounts)
    backups.restore(*empty, tmp_path / "backup", restored := tmp_path / "b.json")
    assert json.loads(restored.read_text()) == {"clients": [{"username": "a"}]}


def test_a_file_that_is_replaced_during_a_backup_is_not_lost(
    clinic, device, late_packet, tmp_path, monkeypatch
):
    (replaced,), named_files = clinic.archive.names(), backups.named_files

    def interrupted(connection):
        names = named_files(connection)
        if replaced in names:
            clinic.send(device, [late_packet])
            clinic.work(600)
        return names

    monkeypatch.setattr(backups, "named_files", interrupted)
    manifest = back_up(clinic, tmp_path / "backup")
    assert (manifest.lost, set(manifest.archive)) == ([], clinic.archive.names() - {replaced})
    assert len(manifest.archive) == 1


@on_sqlite
def test_a_failed_backup_leaves_the_last_and_the_next_forgets_an_erased_patient(
    clinic, patient, late_packet, empty, tmp_path
):
    folder = tmp_path / "backup"
    back_up(clinic, folder)
    clinic.call("DELETE", f"/patients/{patient}")
    clinic.work(3600)
    with pytest.raises(OSError, match="No such file"):
        backups.make(clinic.database, clinic.archive, folder, tmp_path / "absent.json")
    assert len(backups.restore(*empty, folder, None).archive) == 1
    back_up(clinic, folder)
    assert (list(folder.rglob("*.parquet")), len(list(folder.glob("database-*")))) == ([], 1)


@on_sqlite
@pytest.mark.parametrize("pattern", ["*.parquet", "*.sqlite"])
def test_a_damaged_backup_is_refused(clinic, late_packet, empty, tmp_path, pattern):
    back_up(clinic, tmp_path / "backup")
    (file,) = (tmp_path / "backup").rglob(pattern)
    file.write_bytes(file.read_bytes()[:-1])
    with pytest.raises(HomereachError, match=file.name):
        backups.restore(*empty, tmp_path / "backup", None)


@on_sqlite
def test_a_folder_with_other_things_is_left_alone(clinic, tmp_path):
    with pytest.raises(HomereachError, match="holds something else"):
        back_up(clinic, tmp_path)
