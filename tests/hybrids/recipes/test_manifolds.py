import crossbreed as cb


def test_hybbrid_ends_after_so_many_generations_that_gain_too_little():
    def generations(**settings):
        steps = []
        method, watch = cb.hybbrid(4, 2, **settings), [lambda now: steps.append(now.steps)]
        cb.minimize(lambda x: 1 + x @ x, [(-9, 9)] * 2, method=method, seed=1, observers=watch)
        return steps[-1]

    assert generations(patience=3, rtol=1) == 3 < generations(patience=3, rtol=1e-6)
