import os
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# A plain install has no pyarrow, whose strings are slower in small tables. The notebooks and the tests that
# start a process still use them.
pd.options.mode.string_storage = "python"


@pytest.fixture(scope="session")
def reference_data():
    """The folder of public cases that other tools have solved."""
    folder = os.environ.get("RUC_REFERENCE_DATA")
    if not folder:
        pytest.skip("RUC_REFERENCE_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def inputs():
    """The folder of small, awkward MATPOWER files."""
    return Path(__file__).parent / "inputs"


@pytest.fixture
def blank_reports(monkeypatch):
    """For tests that save results and read only their tables: drawing a report takes longer than a small run.

    A report that cannot be drawn is only logged, so such tests would not notice one.
    """
    monkeypatch.setattr("ruc.results.folder.write_report", lambda study, path, folder: path.touch())
