import crossbreed as cb
from tests.probes import logged, spelt


def test_the_word_genetic_tries_all_short_words_and_then_breeds_longer_ones():
    problem = logged(cb.Words(2, 12), lambda word: -len(word))
    found = cb.solve(problem, cb.word_genetic(size=10, stall=2, rounds=2, short=2), seed=1)
    assert " ".join(map(spelt, problem.seen[:6])) == "0 1 00 01 10 11"
    assert (len(found.x), found.stopped_by) == (12, "finished")
