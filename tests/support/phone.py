"""The patient's app in Chromium, at a phone's size."""

import os
from contextlib import contextmanager
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.waiting import eventually

SIZE = {"width": 390, "height": 780}
ZOOMED = {"width": 195, "height": 390}  # the same screen at 200%
SMALLEST_TARGET_PX = 64
_HEARD = """
    window.spoken = [];
    speechSynthesis.speak = (utterance) => spoken.push(utterance.text);
"""
_FAULTS = """(smallest) => [
    ...(document.documentElement.scrollWidth > innerWidth ? ["scrolls sideways"] : []),
    ...[...document.querySelectorAll("button, input, a")]
        .filter((each) => each.checkVisibility())
        .filter((each) => Math.min(each.offsetWidth, each.offsetHeight) < smallest)
        .map((each) => `${each.textContent} is too small`),
]"""
_HURRY = """(title) => {
    const isThere = document.querySelector("h1").textContent === title;
    if (isThere) document.querySelector(".first").click();
}"""
# The arm's own clock runs on from the last event, so that a busy machine leaves no gaps.
_MOVE = """([rows, stepMs]) => {
    window.armMs ??= performance.now();
    for (const [x, y, z, alpha, beta, gamma] of rows) {
        const event = new DeviceMotionEvent("devicemotion", {
            accelerationIncludingGravity: { x, y, z }, rotationRate: { alpha, beta, gamma } });
        dispatchEvent(Object.defineProperty(event, "timeStamp", { value: (armMs += stepMs) }));
    }
}"""
_NOTE_LISTENER = """() => {
    window.listensForMotion = false;
    window.addEventListener = (type, ...rest) => {
        EventTarget.prototype.addEventListener.call(window, type, ...rest);
        listensForMotion ||= type === "devicemotion";
    };
}"""


class Phone:
    def __init__(self, browser, **options):
        self.context = browser.new_context(viewport=SIZE, has_touch=True, **options)
        self.context.add_init_script(_HEARD)
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.errors, self.requested = [], []
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.on("request", lambda request: self.requested.append(request.url))

    def open(self, link):
        self.page.goto(link["url"])
        self.tap("Sign in")

    def tap(self, label):
        self.page.get_by_role("button", name=label, exact=True).tap()

    def tap_twice(self, label, then):
        """The second tap falls on the screen `then`. It needs the page's clock installed."""
        button = self.page.get_by_role("button", name=label, exact=True)
        button.tap(trial=True)
        box = button.bounding_box()
        place = box["x"] + box["width"] / 4, box["y"] + box["height"] / 2
        self.page.clock.pause_at(self.page.evaluate("Date.now()") / 1000 + 60)
        self.page.touchscreen.tap(*place)
        self.at(then)
        self.page.touchscreen.tap(*place)
        self.page.clock.resume()

    def hurry(self, title):
        """Move on from a screen that does so by itself, unless it already has."""
        self.page.evaluate(_HURRY, title)

    def come_back_into_view(self):
        self.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    def at(self, title):
        expect(self.page.get_by_role("heading", level=1)).to_have_text(title)

    def shows(self, words):
        expect(self.page.get_by_text(words).first).to_be_visible()

    def says(self, words):
        eventually(lambda: words in self.spoken(), what=words)

    def text(self):
        return self.page.locator("body").inner_text()

    def fits(self):
        return self.page.evaluate("document.documentElement.scrollHeight <= innerHeight")

    def check(self, title=None):
        """No fault that axe-core calls serious, and room for every target, also at 200%."""
        if title:
            self.at(title)
        found = Axe().run(self.page).response["violations"]
        assert not [each for each in found if each["impact"] in ("serious", "critical")]
        for size in (ZOOMED, SIZE):
            self.page.set_viewport_size(size)
            assert not self.page.evaluate(_FAULTS, SMALLEST_TARGET_PX)
        if folder := os.environ.get("SCREENSHOTS"):
            name = f"{len(list(Path(folder).iterdir())):02}.png"
            self.page.screenshot(path=Path(folder, name))

    @contextmanager
    def until_it_listens_for_motion(self):
        """The app asks leave first. A real sensor keeps sending, but `move` sends only once."""
        self.page.evaluate(_NOTE_LISTENER)
        yield
        eventually(lambda: self.page.evaluate("listensForMotion"))

    def move(self, rows, rate_hz):
        """Rows of acceleration, and of rotation in degrees a second."""
        self.page.evaluate(_MOVE, [rows.tolist(), 1000 / rate_hz])

    def spoken(self):
        return " ".join(self.page.evaluate("spoken"))

    def kept_packets(self):
        return self.page.evaluate("""() => new Promise((resolve) => {
            indexedDB.open("homereach").onsuccess = ({ target: { result } }) => {
                const all = result.transaction("packets").objectStore("packets").getAll();
                all.onsuccess = () => resolve(all.result.map((each) => each.packet));
            };
        })""")
