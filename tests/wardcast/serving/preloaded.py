"""What every test server would spend most of its start on. `tests.processes` does it once."""

import celery.apps.worker  # noqa: F401
import dash  # noqa: F401

import wardcast

wardcast.fit(wardcast.load("demo")).forecast(1)
