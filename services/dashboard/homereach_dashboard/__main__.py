"""Starts Streamlit with the options that a clinic needs."""

import os
import sys
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from homereach_dashboard import logs, text
from homereach_dashboard.server import access, cookie, files, live, uploads
from homereach_dashboard.server.headers import OwnHostOnly


def _apologise(_: Exception) -> bool:
    """In place of Streamlit's message, which speaks of its own cloud."""
    text.notice(
        "This page has a fault, which is in the dashboard's log. Nothing is lost.", "problem"
    )
    return True


if __name__ == "__main__":
    if not os.environ.get("HOMEREACH_API_URL"):
        sys.exit("homereach: HOMEREACH_API_URL is not set")
    as_json = os.environ.get("HOMEREACH_LOG_FORMAT") == "json"
    if as_json:
        logs.write_as_json()
    app = st.App(
        Path(__file__).with_name("app.py"),
        routes=[access.ROUTE, cookie.ROUTE, files.ROUTE, live.ROUTE, uploads.ROUTE],
        on_script_error=_apologise,
        middleware=[Middleware(OwnHostOnly)],
    )
    options = {
        "server.address": os.environ.get("HOMEREACH_DASHBOARD_HOST", "127.0.0.1"),
        "server.port": int(os.environ.get("HOMEREACH_DASHBOARD_PORT", "8501")),
        "server.headless": True,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
        "client.toolbarMode": "minimal",
        "client.showErrorDetails": "none",
        "client.showErrorLinks": False,
        "global.developmentMode": False,
        "logger.enableRich": False,
        "logger.hideWelcomeMessage": as_json,
        "runner.magicEnabled": False,
        "theme.base": "light",
        "theme.primaryColor": "#0b6e75",
    }
    app.run(config=options)
