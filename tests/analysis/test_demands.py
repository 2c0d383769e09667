import numpy as np
import pandas as pd
import pytest

import fragkit as fk


def ladders(*demands):
    table = pd.DataFrame(
        {"record": np.repeat(range(len(demands)), 3), "PGA [g]": [1, 2, 3] * len(demands)}
    )
    table["drift"] = np.ravel(demands)
    return fk.Demands(table.assign(converged=np.isfinite(table["drift"])), "PGA [g]")


def test_a_capacity_is_the_first_crossing():
    demands = ladders([1, 3, 5], [1, 5, 2], [1, 2, 3], [1, 2, np.inf], [1, 2, 4])
    capacities, censored = demands.capacities("drift", 4)
    assert capacities.tolist() == [2.5, 1.75, 3, 2.5, 3]
    assert censored.tolist() == [False, False, True, False, False]
    assert capacities.name == "PGA [g]"


def test_a_crossing_below_the_first_level_is_flagged():
    with pytest.warns(fk.FragkitWarning, match="1 records reach"):
        assert ladders([8, 9, 10]).capacities("drift", 4)[0][0] == 0.5


def test_stripes_count_failures_by_level():
    im, failures, trials = ladders([1, 3, 5], [1, 4, np.inf]).stripes("drift", 4)
    assert (im.name, im.tolist()) == ("PGA [g]", [1, 2, 3])
    assert (failures.tolist(), trials.tolist()) == ([0, 1, 2], [2, 2, 2])


def test_mistakes_are_named(record):
    with pytest.raises(fk.InputError, match="did you mean 'drift'"):
        ladders([1, 2, 3])["drifts"]
    with pytest.raises(fk.InputError, match="levels="):
        fk.analyze(fk.Linear(1, 0.05), record).capacities("displacement", 0.1)


def test_a_table_from_elsewhere_is_checked():
    table = ladders([1, 3, 5]).table
    joined = pd.concat([table, table.assign(record=1)]).assign(converged=[1, 1, 1, 0, 1, 1])
    assert fk.Demands(joined, "PGA [g]").stripes("drift", 4)[1].tolist() == [1, 0, 2]
    with pytest.raises(fk.InputError, match=r"drift\[2\] is nan"):
        fk.Demands(table.assign(drift=[1, 2, np.nan]), "PGA [g]")
