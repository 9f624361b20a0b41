"""A portfolio in whole shares, of least value-at-risk or of best Omega.

python examples/problems/whole_shares.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


def value_at_risk(gains):
    return np.quantile(-gains, 0.95)  # the loss that only 5% of the scenarios exceed


def omega(gains):
    return gains.clip(min=0).sum() / -gains.clip(max=0).sum()  # all gains over all losses


def holdings(shares, prices, budget):
    return np.append(
        shares, (budget - shares @ prices[:-1]) // prices[-1]
    )  # the rest buys the last


def model(prices, changes, budget, aim):
    def objective(shares):
        return aim(changes @ holdings(shares, prices, budget))

    space = cb.Integers(0, budget // prices[:-1])
    return cb.Problem(
        space, objective, constraints=lambda x: x @ prices[:-1] - budget, maximize=aim is omega
    )


def instance(assets=8, budget=10_000, aim="var"):
    """Prices, their changes in 500 scenarios, the budget, and the aim: "var" or "omega"."""
    rng = np.random.default_rng(1)
    prices = rng.integers(40, 200, assets)
    returns = 0.002 + 0.01 * (rng.standard_t(4, (500, assets)) + 0.5 * rng.normal(size=(500, 1)))
    return prices, prices * returns, budget, {"var": value_at_risk, "omega": omega}[aim]


def draw(axes, shares, prices, changes, budget, aim):
    gains = changes @ holdings(shares, prices, budget)
    axes.hist(changes[:, 0] * (budget // prices[0]), 60, alpha=0.4, label="the first asset alone")
    axes.hist(gains, 40, alpha=0.7, label="the portfolio")
    axes.axvline(-value_at_risk(gains), color="C3", label="its value-at-risk")
    axes.set(xlabel="gain", ylabel="scenarios")
    axes.legend()


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), evaluations=5000, seed=1)
    print("shares", holdings(result.x, data[0], data[2]), f"risk a loss of {result.value:.0f}")
    draw(plt.gca(), result.x, *data)
    plt.savefig("whole_shares.png")
