import crossbreed as cb
from tests.moves import drawn, listing, reached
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


def test_the_kernels_list_and_draw_the_same_exchanges():
    around = Around(cb.Exchange(), cb.Subsets(5, 2), [3, 1])
    assert listing(around).tolist() == around.moves().tolist()
    assert_odds(map(tuple, drawn(around).tolist()), map(tuple, around.moves().tolist()))
    full = Around(cb.Exchange(), cb.Subsets(2, 2), [1, 0])
    assert reached(full, drawn(full, 20)) == {(0, 1)}
