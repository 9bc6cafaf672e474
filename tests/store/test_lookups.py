"""Looking a batch up must cost the same however much PostgreSQL already holds."""

import pytest
from sqlalchemy import text

from homereach.simulate.everyday import day_packets
from homereach.store import ledger
from tests.support.everyday import days_ago, on_postgresql, send

DEVICES, PACKETS = 10, 720
_ROWS_READ = text("SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables")
_EACH_A_RUN = text(
    "INSERT INTO archived_runs SELECT device_id, boot, seq, seq, digest, NULL FROM inbox"
)


@on_postgresql
@pytest.mark.parametrize("digests", [ledger.digests_in_inbox, ledger.digests_in_archive])
def test_repeats_are_found_without_reading_what_came_before(clinic, patient, digests):
    packets = day_packets(days_ago(1), PACKETS / 7200, 0.3, seed=1, packet_s=1)
    devices = [clinic.new_device(patient) for _ in range(DEVICES)]
    for device in devices:
        send(clinic, device, packets)
    with clinic.database.writing() as tx:
        tx.execute(_EACH_A_RUN)
        tx.execute(text("ANALYZE inbox, archived_runs"))

    last = max(packets, key=lambda packet: packet.seq)
    repeats = {(device["id"], last.boot, last.seq) for device in devices}
    new = {(device["id"], last.boot, last.seq + 1) for device in devices}
    with clinic.database.reading() as tx:
        before = tx.scalar(_ROWS_READ)
        assert digests(tx, repeats | new).keys() == repeats
        assert tx.scalar(_ROWS_READ) - before <= 2 * DEVICES
