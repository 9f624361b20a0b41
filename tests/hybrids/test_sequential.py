"""Migrants reach a method however it is wrapped."""

import pytest

import crossbreed as cb


class Host(cb.Method):
    arrivals: object

    def start(self, run, population):
        return run.fill(population, 1)

    def step(self, run, population):
        return (population + run.sample(1)).best()

    def receive(self, run, population, migrants):
        self.arrivals.append(migrants)
        return population


class Courier(cb.Transform):
    """Runs a method for some steps, hands it one candidate, and takes two more."""

    method: cb.Method
    candidate: object
    steps: int = 0

    def transform(self, run, population):
        job = run.begin(self.method, population, cb.Evaluations(100))
        for _ in range(self.steps):
            run.advance(self.method, job)
        run.migrate(self.method, job, run.assess(run.encoding.encode(self.candidate)))
        for _ in range(2):
            run.advance(self.method, job)
        return run.finish(self.method, job)


WRAPPERS = {
    "relay": lambda method: cb.Relay(method, method),
    "restarts": lambda method: cb.Restarts(method, count=2),
    "penalized": lambda method: cb.Penalized(method, rounds=2),
    "lengthening": lambda method: cb.Lengthening(method, length=3),
    "islands": lambda method: cb.Islands(method, migrants=0, interval=1),
    "portfolio": lambda method: cb.Portfolio(method, exchange=False),
}
WORDS = cb.Problem(cb.Words(3, 6), sum)


@pytest.mark.parametrize("inner", WRAPPERS)
@pytest.mark.parametrize("outer", WRAPPERS)
def test_a_migrant_reaches_a_method_inside_any_two_wrappers(outer, inner):
    arrivals = []
    cb.solve(WORDS, Courier(WRAPPERS[outer](WRAPPERS[inner](Host(arrivals))), [2, 1]), seed=1)
    assert [each.x[0, :3].tolist() for each in arrivals] == [[2, 1, -1]]


@pytest.mark.parametrize("wrapper", ["relay", "restarts", "penalized", "lengthening"])
def test_a_migrant_that_comes_between_two_stages_waits_for_the_next(wrapper):
    arrivals = []
    method = WRAPPERS[wrapper](Host(arrivals, stop=cb.Steps(1)))
    cb.solve(WORDS, Courier(method, [2, 1], steps=1), seed=1)
    assert [each.cost.tolist() for each in arrivals] == [[3]]


def test_a_migrant_pays_the_penalty_of_the_method_that_it_joins():
    arrivals = []
    problem = cb.Problem(cb.Reals(0, 9, size=1), lambda x: 2, constraints=lambda x: 3)
    cb.solve(problem, Courier(cb.Penalized(Host(arrivals), weight=10), [5]), seed=1)
    assert arrivals[0].cost.tolist() == [2 + 10 * 2]  # a flat objective's spread is its size


def test_a_migrant_is_cut_to_the_length_that_is_allowed():
    arrivals = []
    cb.solve(WORDS, Courier(cb.Lengthening(Host(arrivals), length=2), [2, 1, 2, 2]), seed=1)
    assert (arrivals[0].x[0, :3].tolist(), arrivals[0].cost[0]) == ([2, 1, -1], 3)
