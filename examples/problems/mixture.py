"""A mixture of two normal distributions, by maximum likelihood.

python examples/problems/mixture.py
"""

import matplotlib.pyplot as plt
import numpy as np

import crossbreed as cb


def density(x, sample):
    z = (sample[:, None] - x["means"]) / x["deviations"]
    return np.exp(-(z**2) / 2) / x["deviations"] @ [x["share"], 1 - x["share"]] / np.sqrt(2 * np.pi)


def log_likelihood(x, sample):
    return np.log(density(x, sample) + 1e-300).sum()


def model(sample):
    means = cb.Reals(sample.min(), sample.max(), 2)
    deviations = cb.Reals(sample.std() / 20, 2 * sample.std(), 2)  # at zero it has no maximum
    space = cb.Product(share=cb.Reals(0, 1), means=means, deviations=deviations)
    return cb.Problem(space, log_likelihood, data=(sample,), maximize=True)


def instance():
    """A sample of which 30% lies around -1, and the rest around 2."""
    rng = np.random.default_rng(1)
    return (np.append(rng.normal(-1, 0.5, 120), rng.normal(2, 1.2, 280)),)


def draw(axes, x, sample):
    axes.hist(sample, 40, density=True, color="lightgrey", label="the sample")
    axes.plot(np.sort(sample), density(x, np.sort(sample)), label="the mixture")
    axes.set(xlabel="value", ylabel="density")
    axes.legend()


if __name__ == "__main__":
    data = instance()
    result = cb.solve(model(*data), evaluations=5000, seed=1)
    print({name: np.round(value, 2).tolist() for name, value in result.x.items()})
    draw(plt.gca(), result.x, *data)
    plt.savefig("mixture.png")
