from urllib.parse import quote_plus

from playwright.sync_api import expect


def sign_in(page, platform, path="", username=None, password=None):
    page.goto(platform.access["dashboard_url"] + path)
    sign_in_here(page, platform, username, password)


def sign_in_here(page, platform, username=None, password=None):
    page.get_by_label("User name").fill(username or platform.access["username"])
    page.get_by_role("textbox", name="Password").fill(password or platform.access["password"])
    press(page, "Sign in")


def open_patient(page, patient):
    page.locator(f'tr[data-id="{patient}"] a').click()


def open_tab(page, name, view=None):
    tab = page.get_by_role("tab", name=name, exact=True)
    tab.click()
    expect(page.get_by_role("tabpanel").get_by_test_id("stElementContainer").first).to_be_visible()
    settle(page)
    if view:
        open_view(page, view)


def views(page):
    return page.locator('[class*="st-key-view-"]').get_by_role("radio")


def open_view(page, name):
    """One that is not open yet."""
    views(page).filter(has_text=name).click()
    page.wait_for_url(f"**tab={quote_plus(name)}")
    settle(page)


def settle(page):
    expect(page.locator('[data-test-script-state="notRunning"]')).to_be_attached()
    expect(page.locator('[data-stale="true"], [data-testid="stSkeleton"]')).to_have_count(0)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, value):
    field = page.get_by_label(label, exact=True)
    field.fill(str(value))
    field.blur()
    settle(page)


def choose_in_form(page, label, option):
    """A form's field starts no run, so there is nothing to wait for."""
    page.get_by_role("combobox", name=label, exact=True).fill(option)
    page.get_by_role("option", name=option, exact=True).click()


def choose(page, label, option):
    choose_in_form(page, label, option)
    settle(page)


def metric(page, label):
    labelled = page.get_by_test_id("stMetric").filter(has=page.get_by_text(label, exact=True))
    return labelled.get_by_test_id("stMetricValue")
