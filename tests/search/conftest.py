import pytest


@pytest.fixture(autouse=True)
def no_plan_is_rejected(caplog):
    """In every test of the three searches, the evaluator accepts all that the search calls feasible."""
    caplog.set_level("INFO", "engine.search.solver")
    yield
    assert not [record.message for record in caplog.get_records("call") if "rejected" in record.message]
