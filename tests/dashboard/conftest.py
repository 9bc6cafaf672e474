import shutil

import pytest
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest

from homereach_dashboard import api


def _script(function, me, patient_id):
    from importlib import import_module

    import streamlit as st

    from homereach_dashboard import api, attempts

    st.session_state["me"] = me
    module, name = f"homereach_dashboard.{function}".rsplit(".", 1)
    arguments = [api.get("patients", patient_id)] if patient_id else []
    getattr(import_module(module), name)(*arguments)
    attempts.forget_concluded()


class Screen:
    """One function of the dashboard without a browser, on the real API."""

    def __init__(self, clinic, function, patient):
        arguments = (function, clinic.get("/me"), patient)
        self.app = AppTest.from_function(_script, args=arguments, default_timeout=60)
        self.draw()

    def draw(self):
        assert not self.app.run().exception
        return " ".join(element.proto.body for element in self.app.get("html"))

    def fill(self, values, nth=0):
        for label, value in values.items():
            self._find(label, nth).set_value(value)
        return self

    def press(self, label, nth=0):
        self._find(label, nth).click()
        return self.draw()

    def _find(self, label, nth):
        return [each for each in self.app.main if getattr(each, "label", None) == label][nth]


@pytest.fixture
def database_url(tmp_path, empty_sqlite):
    return f"sqlite:///{shutil.copy(empty_sqlite, tmp_path)}"


@pytest.fixture
def screen(clinic, monkeypatch):
    # The dashboard uses no packaged component, and each search of the packages takes seconds.
    monkeypatch.setattr(
        BidiComponentManager, "discover_and_register_components", lambda *_, **__: None
    )

    def show(function, patient=None, seen_by=clinic):
        monkeypatch.setattr(api, "client", lambda: seen_by.http)
        return Screen(seen_by, function, patient)

    return show
