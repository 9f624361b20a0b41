"""The gallery's models mean what they say, are short, and draw their answers."""

import inspect
import itertools
import re

import numpy as np
import pytest
from matplotlib.figure import Figure

import crossbreed as cb
from benchmarks.plans import best_routes
from crossbreed.compiling.dispatchers import interpreted
from examples.problems import (
    agent_model,
    assignment,
    bin_packing,
    clustering,
    coloring,
    covering,
    exams,
    flexible_shop,
    flow_shop,
    hidden_bits,
    job_shop,
    knapsacks,
    lags,
    max_cut,
    mended_roster,
    mixture,
    pickups,
    portfolio,
    project,
    regressors,
    risk_and_return,
    robust_regression,
    roster,
    routing,
    time_windows,
    two_cost_tour,
    visits,
    whole_shares,
)

GALLERY = [bin_packing, coloring, flow_shop, job_shop, max_cut, portfolio, routing, time_windows]
GILLI = [
    agent_model,
    clustering,
    hidden_bits,
    lags,
    mixture,
    regressors,
    robust_regression,
    whole_shares,
]
RULES = [assignment, covering, exams, knapsacks, mended_roster, roster]
GALLERY += [pickups, visits, risk_and_return, two_cost_tour, *RULES, *GILLI]
GALLERY += [project, flexible_shop]
MOST_LINES = dict.fromkeys(GILLI, 17) | {roster: 39}  # its benchmark has nine hard rules
MOST_LINES[pickups] = 20
MOST_LINES[project] = 27


@pytest.fixture(autouse=True)
def as_plain_python(request, monkeypatch):
    """The answers are the same, and only the routing model is worth the wait for the compiler."""
    for example in [] if "compiled" in request.node.name else set(GALLERY) - {agent_model}:
        for name, each in list(vars(example).items()):
            if hasattr(each, "py_func"):
                monkeypatch.setattr(example, name, interpreted(each))


def value_of(problem, candidate):
    return problem.evaluate(problem.encoding.encode(candidate))[0]


@pytest.mark.parametrize("example", GALLERY, ids=lambda each: each.__name__.split(".")[-1])
def test_a_model_is_short_and_its_answer_is_drawn(example):
    model = inspect.getsource(example).partition("import crossbreed as cb")[2]
    lines = model.partition("def instance")[0].splitlines()
    assert sum(bool(line.strip()) for line in lines) <= MOST_LINES.get(example, 15)
    given = example.instance()
    found, axes = cb.solve(example.model(*given), seed=1, evaluations=60), Figure().add_subplot()
    example.draw(axes, found.front or found.x, *given)
    assert axes.has_data() and (found.feasible or example in RULES)  # which need a real search


def test_a_job_shop_worked_out_on_paper():
    problem = job_shop.model(np.array([[0, 1], [1, 0]]), np.array([[3, 2], [4, 1]]))
    assert [value_of(problem, each) for each in ([0, 1, 0, 1], [0, 0, 1, 1])] == [6, 10]


def test_a_project_worked_out_on_paper(tmp_path):
    """Tasks of 2, 3, 1 and 2 days need 2, 2, 3 and 1 of 3 workers. The third follows the first."""
    file = written(tmp_path, "4 1  3  2 2 1 3  3 2 0  1 3 0  2 1 0")
    given = project.instance(file)
    assert project.schedule(np.array([0, 2, 1, 3]), *given).tolist() == [2, 6, 3, 2]
    assert project.schedule(np.array([1, 0, 2, 3]), *given).tolist() == [5, 3, 6, 2]
    assert project.model(*given).encoding.before.tolist() == [[0, 2]]


@pytest.mark.parametrize("name", [None, "j6013_1.rcp"])
def test_a_projects_tasks_start_on_the_first_day_that_they_can(name, request):
    file = name and request.getfixturevalue("data") / "projects" / name
    duration, demand, capacity, follows = given = project.instance(file)
    order = project.model(*given).encoding.sample(1, np.random.default_rng(1))[0]
    end, free = project.schedule(order, *given), np.tile(capacity, (duration.sum(), 1))
    for task in order:
        days = range(max(end[follows[task]], default=0), len(free))
        start = next(d for d in days if (free[d : d + duration[task]] >= demand[task]).all())
        assert end[task] == start + duration[task]
        free[start : end[task]] -= demand[task]


def test_a_flexible_shop_worked_out_on_paper(tmp_path):
    """The second job is quicker on machine 1, but it is better to leave that to the first."""
    file = written(tmp_path, "2 2 1.3\n2  1 1 3  1 2 2\n1  2 1 2 2 3")
    problem = flexible_shop.model(*flexible_shop.instance(file))
    plans = [{"order": [2, 0, 1], "choice": [0, 0, choice]} for choice in (0, 1)]
    assert [value_of(problem, plan) for plan in plans] == [7, 5]
    assert cb.solve(problem, seed=1, evaluations=50).value == 5
    assert problem.encoding.cardinality() == 3 * 2


def test_a_flow_shop_of_two_machines_ends_as_by_johnsons_rule():
    problem = flow_shop.model(np.array([[3, 6], [5, 2], [1, 2], [6, 6], [7, 5]]))
    assert cb.solve(problem, seed=1, evaluations=500).value == 24


def test_the_portfolio_of_independent_assets_holds_those_of_best_ratio():
    mean, deviation = np.array([1.0, 3, 2, -1, 4]), np.array([1.0, 1, 4, 1, 1])
    found = cb.solve(portfolio.model(mean, np.diag(deviation**2), 2), seed=1, evaluations=300)
    assert found.x.tolist() == [1, 4] and found.value == pytest.approx(5)


def test_the_largest_cut_of_a_complete_graph_is_into_halves():
    edges = np.array(list(itertools.combinations(range(7), 2)))
    assert cb.solve(max_cut.model(edges, np.ones(21)), seed=1, evaluations=500).value == 3 * 4


@pytest.mark.parametrize(
    ("example", "name"), [(routing, "X-n101-k25.vrp"), (time_windows, "RC201.txt")]
)
def test_the_best_known_routes_have_their_published_cost(example, name, data):
    vrplib, file = pytest.importorskip("vrplib"), data / "routing" / name
    best = vrplib.read_solution(file.with_suffix(".sol"))
    routes = [np.array(route) - 1 for route in best["routes"]]
    problem = example.model(*example.instance(file))
    assert value_of(problem, routes) == pytest.approx(best["cost"])
    assert value_of(problem, [np.concatenate(routes)]) == np.inf


def test_the_best_known_pickups_have_their_published_cost(data):
    problem = pickups.model(*pickups.instance(data / "pickups" / "lr104.txt"))
    routes = best_routes(data / "pickups" / "lr104.sol")
    assert value_of(problem, routes) == pytest.approx(9 * 1000 + 1013.39, abs=0.01)
    assert value_of(problem, [routes[0][::-1], *routes[1:]]) == np.inf


@pytest.mark.thorough
def test_the_compiled_default_finds_the_pairs_and_the_fewest_vans(data):
    problem = pickups.model(*pickups.instance(data / "pickups" / "lr2_2_1.txt"))
    values = [cb.solve(problem, seed=seed, evaluations=5000).value for seed in range(1, 4)]
    assert np.median(values) < 1.03 * 9073.1


@pytest.mark.thorough
def test_the_compiled_default_comes_near_the_best_known_routes(data):
    pytest.importorskip("vrplib")
    problem = routing.model(*routing.instance(data / "routing" / "X-n101-k25.vrp"))
    values = [cb.solve(problem, seed=seed, evaluations=250_000).value for seed in range(1, 6)]
    assert np.median(values) < 1.005 * 27591


@pytest.mark.parametrize(
    ("example", "file", "shapes"),
    [
        (job_shop, "jobshop/la21.txt", [(15, 10), (15, 10)]),
        (flexible_shop, "flexible/mk06.txt", [(150,), (150, 15), (150, 15)]),
        (flow_shop, "flowshop/tai50_20_0.fsp", [(50, 20)]),
        (coloring, "colouring/DSJC125.5.col", [(3891, 2), ()]),
        (portfolio, "portfolio/port1.txt", [(31,), (31, 31), ()]),
        (assignment, "assignment/c05100.txt", [(100, 5), (100, 5), (5,)]),
        (covering, "covering/scp41.txt", [(1000,), (200, 1000)]),
        (knapsacks, "knapsack/5.100-00.txt", [(100,), (5, 100), (5,)]),
    ],
)
def test_a_standard_file_is_read(example, file, shapes, data):
    assert [np.shape(each) for each in example.instance(data / file)] == shapes


def test_the_front_of_two_assets_is_the_textbooks_hyperbola():
    """With deviations 1 and 2 and no correlation, the least risk has four fifths of the first."""
    problem = risk_and_return.model(np.array([1.0, 2, 0]), np.diag([1.0, 4, 9]), 2)
    risk, mean = cb.solve(problem, seed=1, evaluations=3000).front.values.T
    assert risk == pytest.approx(np.sqrt((2 - mean) ** 2 + 4 * (mean - 1) ** 2))
    assert (mean.min(), mean.max()) == pytest.approx((1.2, 2), abs=0.01)


def test_the_least_median_of_squares_is_that_of_enumeration():
    """The best line is parallel to one through two points, amid the densest half of the rest."""
    regressors, y = robust_regression.instance(21)
    x, widths = regressors[:, 1], []
    for i, j in itertools.combinations(range(21), 2):
        heights = np.sort(y - x * (y[i] - y[j]) / (x[i] - x[j]))
        widths.append((heights[10:] - heights[:11]).min())
    found = cb.solve(robust_regression.model(regressors, y), seed=1, evaluations=3000)
    assert found.value == pytest.approx((min(widths) / 2) ** 2, rel=1e-3)
    assert found.x == pytest.approx([1, 2], abs=0.5)


@pytest.mark.parametrize("aim", ["var", "omega"])
def test_the_portfolio_in_whole_shares_is_that_of_enumeration(aim):
    prices, changes, budget, _ = given = whole_shares.instance(3, 2000, aim)
    shares = np.array(list(itertools.product(range(51), repeat=3)))
    left = budget - shares @ prices
    gains = shares[(left >= 0) & (left < prices[2])] @ changes.T
    omegas = 1 + gains.sum(axis=1) / np.maximum(-gains, 0).sum(axis=1)
    best = omegas.max() if aim == "omega" else -np.percentile(gains, 5, axis=1).max()
    assert cb.solve(whole_shares.model(*given), seed=1, evaluations=1500).value == pytest.approx(
        best
    )


def test_the_chosen_regressors_are_the_planted_ones_and_those_of_enumeration():
    given = regressors.instance(8)
    choices = np.array(list(itertools.product([0, 1], repeat=8)))
    best = min(choices, key=lambda each: regressors.schwarz(each, *given))
    found = cb.solve(regressors.model(*given), seed=1, evaluations=300)
    assert np.flatnonzero(found.x).tolist() == np.flatnonzero(best).tolist() == [1, 4, 6]


def test_the_chosen_lags_are_the_planted_ones():
    found = cb.solve(lags.model(*lags.instance(3)), seed=1, evaluations=1500)
    links = [[0, 0, 0], [0, 1, 1], [1, 2, 0], [2, 0, 1], [2, 0, 2]]  # equation, lag - 1, series
    assert np.argwhere(found.x.reshape(3, 3, 3)).tolist() == links


def test_the_mixture_is_as_likely_as_scikit_learns():
    from sklearn.mixture import GaussianMixture

    (sample,) = mixture.instance()
    peer = GaussianMixture(2, tol=1e-9, max_iter=999, random_state=0).fit(sample[:, None])
    found = cb.solve(mixture.model(sample), seed=1, evaluations=2500)
    assert found.value == pytest.approx(len(sample) * peer.score(sample[:, None]), abs=0.05)


def test_the_clusters_are_as_tight_as_scikit_learns():
    from sklearn.cluster import KMeans

    points, k = clustering.instance(18, 3)
    found = cb.solve(clustering.model(points, k), seed=1, evaluations=1000)
    assert found.value == pytest.approx(KMeans(k, n_init=30, random_state=0).fit(points).inertia_)


def test_the_agents_parameters_are_recovered_through_the_noise():
    found = cb.solve(agent_model.model(*agent_model.instance()), seed=1, evaluations=500)
    assert found.x == pytest.approx([0.02, 0.4], rel=0.25)


def test_the_hidden_number_is_found():
    found = cb.solve(
        hidden_bits.model(*hidden_bits.instance()), hidden_bits.GENETIC, seed=1, evaluations=10**6
    )
    assert np.flatnonzero(found.x).tolist() == [0, 5, 20, 25, 50]


def written(folder, text):
    (file := folder / "instance.txt").write_text(text)
    return file


def test_the_assignment_is_that_of_enumeration(tmp_path):
    cost, load = np.random.default_rng(1).integers(1, 20, (2, 3, 6))
    text = " ".join(map(str, [3, 6, *cost.flat, *load.flat, 14, 18, 22]))
    plans = np.array(list(itertools.product(range(3), repeat=6)))
    fits = [all(np.bincount(x, load[x, range(6)], 3) <= [14, 18, 22]) for x in plans]
    costs = cost[plans, range(6)].sum(axis=1)
    problem = assignment.model(*assignment.instance(written(tmp_path, text)))
    found = cb.solve(problem, seed=1, evaluations=5000)
    assert found.feasible and found.value == costs[fits].min() > costs.min()


def test_a_cover_worked_out_on_paper(tmp_path):
    """The last row needs column 3 or 4. The cheapest cover with 3 costs 8, and with 4, 5."""
    file = written(tmp_path, "4 5  3 4 4 2 6  3 1 2 5  3 1 3 5  3 2 4 5  2 3 4")
    found = cb.solve(covering.model(*covering.instance(file)), seed=1, evaluations=1000)
    assert found.feasible and (found.x.tolist(), found.value) == ([1, 0, 0, 1, 0], 5)


def test_the_knapsack_with_several_limits_is_that_of_enumeration(tmp_path):
    profit, *weight = table = np.random.default_rng(1).integers(1, 30, (4, 10))
    file = written(tmp_path, " ".join(map(str, [10, 3, 0, *table.flat, 50, 60, 70])))
    choices = np.array(list(itertools.product([0, 1], repeat=10)))
    fitting = choices[(choices @ np.transpose(weight) <= [50, 60, 70]).all(axis=1)]
    found = cb.solve(knapsacks.model(*knapsacks.instance(file)), seed=1, evaluations=5000)
    assert found.feasible and found.value == (fitting @ profit).max()


def assert_exams_cost_what_each_student_finds(file, periods, period):
    students = [line.split() for line in file.read_text().splitlines() if line.strip()]
    pairs = [pair for each in students for pair in itertools.combinations(sorted(each), 2)]
    gaps = [abs(period[int(a) - 1] - period[int(b) - 1]) for a, b in pairs]
    table = exams.model(*exams.instance(file, periods)).explain(period)
    cost = sum(2 ** (5 - gap) for gap in gaps if 1 <= gap <= 5) / len(students)
    assert table.value[~table.hard].sum() == pytest.approx(cost)
    assert table.hard.sum() == len({pair for pair, gap in zip(pairs, gaps, strict=True) if not gap})


def test_a_timetable_costs_what_each_student_finds(tmp_path):
    file = written(tmp_path, "1 2 3\n2 1\n\n3 4\n")
    for period in ([0, 1, 6, 6], [0, 2, 4, 7], [3, 3, 3, 0]):
        assert_exams_cost_what_each_student_finds(file, 8, period)


def test_a_public_timetable_costs_what_each_student_finds(data):
    period = np.random.default_rng(1).integers(0, 18, 81)
    assert_exams_cost_what_each_student_finds(data / "exams" / "hec-s-92.stu", 18, period)


def sections_of(text):
    pieces = re.sub(r"#.*", "", text).split("SECTION_")[1:]
    return {name: [row.split(",") for row in rows] for name, *rows in map(str.split, pieces)}


def rules_broken_by(line, contract, sections):
    """The benchmark's rules, one by one. A line has a shift's name, or "", for each day."""
    name, quotas, *numbers = contract
    most, least, longest, shortest, rest, weekends = map(int, numbers)
    minutes = sum(int(length) * line.count(shift) for shift, length, _ in sections["SHIFTS"])
    banned = {(shift, each) for shift, _, later in sections["SHIFTS"] for each in later.split("|")}
    runs = [(on, len(list(days))) for on, days in itertools.groupby(line, bool)]
    leave = [int(day) for who, *days in sections["DAYS_OFF"] if who == name for day in days]
    broken = {
        "quota": any(line.count(s) > int(n) for s, n in re.findall(r"(\w+)=(\d+)", quotas)),
        "most": minutes > most,
        "least": minutes < least,
        "longest": any(on and days > longest for on, days in runs),
        "shortest": any(on and days < shortest for on, days in runs[1:-1]),
        "rest": any(not on and days < rest for on, days in runs[1:-1]),
        "weekends": len({day // 7 for day, s in enumerate(line) if s and day % 7 > 4}) > weekends,
        "leave": any(line[day] for day in leave),
        "succession": any(pair[1] and pair in banned for pair in itertools.pairwise(line)),
    }
    return {rule for rule in broken if broken[rule]}


def cost_of_roster(lines, sections):
    cost = 0
    for kind, wanted in (("SHIFT_ON_REQUESTS", True), ("SHIFT_OFF_REQUESTS", False)):
        for who, day, shift, weight in sections[kind]:
            cost += int(weight) * ((lines[who][int(day)] == shift) != wanted)
    for day, shift, wanted, under, over in sections["COVER"]:
        short = int(wanted) - [line[int(day)] for line in lines.values()].count(shift)
        cost += short * int(under) if short > 0 else -short * int(over)
    return cost


@pytest.mark.parametrize(("name", "rules"), [(None, 8), ("Instance1.txt", 7), ("Instance5.txt", 9)])
def test_a_roster_is_judged_as_by_a_slow_checker(name, rules, request):
    """Each nurse's row wanders about the edge of her contract, where one rule alone decides.

    Only so many `rules` can: in the example, too many minutes always break another rule too, and
    the first instance has one kind of shift.
    """
    file = name and request.getfixturevalue("data") / "rosters" / name
    sections = sections_of(file.read_text() if file else roster.EXAMPLE)
    wishes, _, contracts = given = roster.instance(file)
    shifts = np.array(["", *(row[0] for row in sections["SHIFTS"])])
    x, rng, alone = np.zeros(wishes.shape[:2], int), np.random.default_rng(1), set()
    for nurse, contract in enumerate(sections["STAFF"]):
        least = np.inf
        for _ in range(400):
            row, day = x[nurse].copy(), rng.integers(x.shape[1])
            row[day : day + rng.integers(1, 4)] = rng.integers(len(shifts))
            broken = rules_broken_by(shifts[row].tolist(), contract, sections)
            amount = roster.breaches(row, nurse, *contracts)
            assert (amount > 0) == bool(broken), (nurse, row, broken)
            alone |= broken if len(broken) == 1 else set()
            if amount <= max(least, 1):
                x[nurse], least = row, amount
    assert len(alone) == rules
    lines = dict(zip((row[0] for row in sections["STAFF"]), shifts[x].tolist(), strict=True))
    table = roster.model(*given).explain(x)
    assert table.value[~table.hard].sum() == cost_of_roster(lines, sections)
    breaking = [bool(rules_broken_by(lines[row[0]], row, sections)) for row in sections["STAFF"]]
    assert table.piece[table.hard].tolist() == np.flatnonzero(breaking).tolist()


def test_a_mended_roster_worked_out_on_paper():
    """Four nurses share three shifts, so whoever is off must take that of one who is ill.

    On the second day she cannot follow a late shift by an early one, so a third has to trade.
    """
    plan, away = np.array([[1, 1], [2, 0], [0, 2], [3, 3]]), np.zeros((4, 2), bool)
    away[0, 1] = True
    problem = mended_roster.model(plan, 1, away, 2)
    found = cb.solve(problem, fixed=[[True, False]] * 4, seed=1, evaluations=1000)
    assert found.feasible and found.value == 3 and found.x[:, 1].tolist() == [0, 2, 1, 3]
