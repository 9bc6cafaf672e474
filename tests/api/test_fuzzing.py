"""Schemathesis, in this process. FUZZ_EXAMPLES=200 makes it search longer, on both databases."""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode

from tests.support.furnished import furnish_clinic

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "0"))
ERASURE = "DELETE /api/v1/patients/{patient_id}"


def with_real_ids(values, ids):
    """Made-up ids would stop at the door."""
    if not isinstance(values, dict):
        return values
    return values | {name: ids[name] for name in values if name.endswith("_id") and name in ids}


def removals_last(operation):
    return operation.method.upper() == "DELETE", operation.label == ERASURE, -len(operation.path)


@pytest.mark.timeout(300 + 60 * EXAMPLES)
@pytest.mark.parametrize(
    "database_url", ["postgresql", "sqlite"] if EXAMPLES else ["postgresql"], indirect=True
)
def test_no_request_makes_the_server_fail(clinic, caplog):
    ids, _ = furnish_clinic(clinic, "Fuzzed")
    schema = schemathesis.openapi.from_wsgi("/api/v1/openapi.json", clinic.app)
    operations = [result.ok() for result in schema.get_all_operations()]
    answered, failed = set(), {}

    def fuzz(operation, mode):
        @given(operation.as_strategy(generation_mode=mode))
        @settings(
            max_examples=EXAMPLES or 3,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        def ask(case):
            case.path_parameters = with_real_ids(case.path_parameters, ids)
            if mode is GenerationMode.POSITIVE:
                case.query, case.body = (with_real_ids(v, ids) for v in (case.query, case.body))
            caplog.clear()
            status = case.call(headers={"Authorization": token}).status_code
            answered.add(status)
            # A broken constraint is answered with 409, but here nobody else is writing.
            if status >= 500 or "homereach_api.errors" in caplog.text:
                failed.setdefault(operation.label, (case.query, case.body, caplog.text[-1500:]))

        ask()

    for operation in sorted(operations, key=removals_last):
        token = clinic.as_new("admin").http.headers["Authorization"]
        fuzz(operation, GenerationMode.POSITIVE)
        if operation.body or (operation.query and EXAMPLES):
            fuzz(operation, GenerationMode.NEGATIVE)
    assert not failed
    assert answered >= {200, 201, 204, 404, 422}
