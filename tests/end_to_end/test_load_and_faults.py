"""The short, seeded forms of the benchmarks. Nothing here is timed."""

from benchmarks import faults, ingest, load
from tests.support.compose import Deployment


def test_nothing_is_lost_or_doubled_under_load_and_faults():
    with Deployment() as site:
        try:
            site.up(analytics=2)
            site.add_admin()
            _, results = load.run(site, wearables=22, exercising=2, steady_s=2, burst_s=2, seed=1)
            # The load's results are still being made when the killing begins.
            assert faults.run(site, kills=len(faults.VICTIMS), seed=1) == []
            assert load.missing_in_the_end(results) == []
            site.stop("ingest", "analytics")
            assert ingest.run(site, devices=10, seconds=0.2, rounds=1)[1] == []
        finally:
            site.print_logs()
