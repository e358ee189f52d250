import pytest

from pavemr_gis.remedies import front_end


@pytest.fixture(autouse=True)
def remedies_name_flags():
    """These tests read each remedy as the command line words it."""
    with front_end({}):
        yield
