import pytest


@pytest.fixture
def warned(caplog):
    """Gives the warnings of the test so far."""
    return lambda: [each.getMessage() for each in caplog.records if each.levelname == "WARNING"]
