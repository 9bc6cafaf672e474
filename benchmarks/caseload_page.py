"""How long Chromium takes to draw the caseload of 500 simulated patients, on the whole platform.

python -m benchmarks.caseload_page
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright
from sqlalchemy import select

from benchmarks.caseload import PATIENTS, fill
from homereach.store.database import Database
from homereach.store.tables import User
from tests.support.platform import Platform
from tests.support.screens import settle, sign_in
from tests.support.servers import Postgres, program

LONGEST_S, TIMES = 1.5, 9
_PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


def drawn_s(page: Page, action: Callable[[], object]) -> float:
    began_s = time.perf_counter()
    action()
    page.wait_for_function(f"document.querySelectorAll('tr[data-id]').length == {PATIENTS}")
    page.evaluate(_PAINTED)
    return time.perf_counter() - began_s


def measure(page: Page, platform: Platform) -> float:
    drawn_s(page, lambda: sign_in(page, platform))
    clicks_s = []
    for _ in range(TIMES):
        page.get_by_role("link", name="Account").click()
        page.get_by_role("button", name="Change password").wait_for()
        settle(page)
        clicks_s.append(drawn_s(page, page.get_by_role("link", name="Caseload").click))
    reloads_s = [drawn_s(page, page.reload) for _ in range(TIMES)]
    for title, times_s in (("from another page", clicks_s), ("after a reload", reloads_s)):
        print(f"{title}: median {median(times_s):.2f} s, slowest {max(times_s):.2f} s")
    return max(clicks_s)


def main() -> int:
    with Postgres() as server, tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        database = Database(url := server.new_database())
        platform = Platform(Path(folder), {"HOMEREACH_DATABASE_URL": url})
        platform.start()
        platform.interrupt()  # its workers would compete with the filling
        with database.reading() as tx:
            admin = tx.scalars(select(User).filter_by(username="admin")).one()
        fill(database, admin.clinic_id, admin.id)
        platform.start()
        try:
            browser = driver.chromium.launch(executable_path=program("chromium"))
            return int(measure(browser.new_page(), platform) > LONGEST_S)
        finally:
            platform.kill()


if __name__ == "__main__":
    sys.exit(main())
