import crossbreed as cb
from tests.probes import Around, assert_odds


def test_an_exchange_puts_any_outsider_in_place_of_any_member():
    around = Around(cb.Exchange(), cb.Subsets(5, 2), [3, 1])
    assert around.listed() == ["01", "21", "30", "32", "34", "41"]
    assert_odds(around.sampled(), around.listed())


def test_it_brings_the_outsider_and_drops_the_member():
    assert Around(cb.Exchange(), cb.Subsets(5, 2), [3, 1]).attributes((0, 4)) == ({4}, {3})


def test_the_whole_set_has_no_neighbour():
    around = Around(cb.Exchange(), cb.Subsets(2, 2), [0, 1])
    assert around.moves().shape == around.sample().shape == (0, 2)
