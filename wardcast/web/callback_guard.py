"""Refuses a call that fits none of the dashboard's callbacks, to which Dash would answer 500.

A page that was left open across an upgrade makes such calls. Compressed calls are refused too:
no page sends one, and it could expand far past the limit on a request's size.
"""

from collections.abc import Mapping
from typing import Any

from flask import Flask, abort, request

_ROUTE = "/_dash-update-component"


def install(server: Flask, callbacks: Mapping[str, Any]) -> None:
    """`callbacks` is the app's `callback_map`, which Dash fills on the first request."""

    @server.before_request
    def check() -> None:
        if request.path == _ROUTE and not _fits(request.get_json(silent=True), callbacks):
            abort(400, "The request matches nothing on this site's pages. Reload the page.")


def _fits(call: Any, callbacks: Mapping[str, Any]) -> bool:
    try:
        declared = callbacks[call["output"]]
        return all(
            len(given := call.get(side, [])) == len(declared[side]) and all(map(_is_wire, given))
            for side in ("inputs", "state")
        ) and (bool(declared.get("no_output")) or _is_wire(call["outputs"]))
    except (KeyError, TypeError):
        return False


def _is_wire(given: Any) -> bool:
    """A component's property, or a list of them where a pattern matches several."""
    if isinstance(given, list):
        return all(map(_is_wire, given))
    return isinstance(given, dict) and {"id", "property"} <= given.keys()
