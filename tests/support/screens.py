def sign_in(page, platform, password=None, query=""):
    page.goto(platform.access["dashboard_url"] + query)
    page.get_by_label("User name").fill(platform.access["username"])
    page.get_by_role("textbox", name="Password").fill(password or platform.access["password"])
    page.get_by_role("button", name="Sign in").click()


def open_patient(page, patient):
    page.locator(f".st-key-open-{patient} button").click()


def metric(page, label):
    labelled = page.get_by_test_id("stMetric").filter(has=page.get_by_text(label, exact=True))
    return labelled.get_by_test_id("stMetricValue")
