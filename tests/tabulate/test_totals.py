import pandas as pd
import pytest

from ruc.schema.totals import total_of_costs


@pytest.mark.parametrize(("baseline_cost", "saving_pct"), [(200.0, 25), (-200.0, 25), (0.0, 0), (1e-9, 0)])
def test_the_total_saving_is_no_percentage_of_a_baseline_that_is_only_rounding(baseline_cost, saving_pct):
    total = total_of_costs(pd.DataFrame({"hour": [1, 2]}), {"baseline_cost": baseline_cost, "saving": 50.0})
    assert total["saving_pct"] == saving_pct
