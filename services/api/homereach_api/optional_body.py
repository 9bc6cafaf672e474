"""Routes whose body may be left out. APIFlask refuses an empty one as invalid JSON."""

from typing import Any

from flask import Request

_ENDPOINTS = frozenset({"alerts.acknowledge"})


class OptionalBodyRequest(Request):
    def on_json_loading_failed(self, e: ValueError | None) -> Any:
        if self.endpoint in _ENDPOINTS and not self.get_data().strip():
            return {}
        return super().on_json_loading_failed(e)
