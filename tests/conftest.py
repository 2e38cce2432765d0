import os
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party reference data beside the checkout."""
    if not SHARED.is_dir():
        if os.environ.get("CI"):
            pytest.fail("../shared is missing, and tests must not skip in CI")
        pytest.skip("needs the reference data in ../shared, which is not part of the project")
    return SHARED


@pytest.fixture(scope="session")
def gdp(shared):
    """100 ln of US real GDP, 1947Q1 to 2011Q4, in the vintage that Morley et al. use."""
    import numpy as np
    import pandas as pd

    sheet = pd.read_excel(shared / "data/vintages/routputMvQd.xlsx", engine="calamine")
    values = 100 * np.log(sheet["ROUTPUT12M9"].to_numpy(float)[:260])
    return pd.Series(values, pd.period_range("1947Q1", periods=260, freq="Q"))
