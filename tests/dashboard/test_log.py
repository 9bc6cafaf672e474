import json
import logging

import streamlit.logger
from streamlit.error_util import handle_user_script_exception
from streamlit.testing.v1.util import patch_config_options

from homereach.operations.logs import JsonLines
from homereach_dashboard import logs


def test_a_fault_is_logged_as_in_the_other_services_without_its_message(monkeypatch, capsys):
    monkeypatch.setattr(logging.Handler, "format", logging.Handler.format)  # to be put back
    monkeypatch.setattr(logging.root, "handlers", [])
    logs.write_as_json()
    logging.captureWarnings(False)
    logger = logging.getLogger("streamlit.error_util")
    monkeypatch.setattr(logger, "handlers", [])
    streamlit.logger.setup_formatter(logger)  # as Streamlit does once it has read its options
    try:
        float("Test patient")
    except ValueError as error:
        with patch_config_options({"logger.enableRich": False}):
            handle_user_script_exception(error, lambda _: True)
        alike = logging.makeLogRecord({"exc_info": (ValueError, error, None), "levelname": "ERROR"})
    written = capsys.readouterr().err
    line, expected = json.loads(written), json.loads(JsonLines().format(alike))
    assert "Test patient" not in written
    assert line.keys() == expected.keys()
    assert (line["exception"], line["stack"]) == ("ValueError", expected["stack"])
