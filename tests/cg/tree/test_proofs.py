import pytest

from tests.cg.tree.proofs import branching_cases, check_instance


@pytest.mark.parametrize("case", branching_cases(), ids=str)
def test_the_tree_proves_the_optimum_that_highs_finds_among_all_columns(case):
    branched = 0
    for seed in range(100):
        branched += max(check_instance(case, seed)) > 1
        if branched == 2:
            break
    assert branched, "these instances never branch, so they test nothing"
