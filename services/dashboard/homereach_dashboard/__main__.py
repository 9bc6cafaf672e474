"""Starts Streamlit with the options that a clinic needs."""

import os
import sys
from pathlib import Path

from streamlit.web import cli

if __name__ == "__main__":
    if not os.environ.get("HOMEREACH_API_URL"):
        sys.exit("homereach: HOMEREACH_API_URL is not set")
    options = {
        "server.address": os.environ.get("HOMEREACH_DASHBOARD_HOST", "127.0.0.1"),
        "server.port": os.environ.get("HOMEREACH_DASHBOARD_PORT", "8501"),
        "server.headless": "true",
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "minimal",
        "client.showErrorDetails": "none",
        "global.developmentMode": "false",
        "theme.base": "light",
        "theme.primaryColor": "#0b6e75",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(Path(__file__).with_name("app.py")), *flags], prog_name="streamlit")
