import numpy as np


class Draw:
    """Seeded numbers of three decimals, and seeded choices."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def __call__(self, low, high):
        return round(float(self.rng.uniform(low, high)), 3)

    def one(self, *choices):
        return choices[self.rng.integers(len(choices))]
