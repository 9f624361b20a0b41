import crossbreed as cb
from tests.probes import assert_odds, children, mutants, spelt

MIXED = cb.Product(bit=cb.Bits(1), pair=cb.Subsets(4, 2))


def spelt_out(batch):
    return [f"{each['bit']} {spelt(each['pair'])}" for each in map(MIXED.decode, batch)]


def test_each_field_is_crossed_by_its_own_crossover():
    parents = {"bit": 0, "pair": [0, 1]}, {"bit": 1, "pair": [1, 2]}
    young = children(cb.FieldCrossover(), MIXED, *parents, count=400)
    assert_odds(spelt_out(young), ["0 01", "0 12", "1 01", "1 12"])


def test_each_field_is_mutated_at_the_rate_and_at_least_one():
    space = cb.Product(a=cb.Bits(1), b=cb.Bits(1))
    varied = mutants(cb.FieldMutation(0.5), space, {"a": 0, "b": 0})
    outcomes = map(spelt, zip(varied["a"].ravel(), varied["b"].ravel(), strict=True))
    assert_odds(outcomes, {"10": 3, "01": 3, "11": 2})
