"""A multi-armed bandit: choosing among ways to spend work, by what each has gained."""

from __future__ import annotations

from random import Random
from typing import Final

#: The reward that an arm of ordinary promise is credited with from the start.
_PRIOR: Final = 0.5
_MEMORY: Final = 0.995


class Bandit:
    """Thompson sampling (1933) of each arm's reward for a unit of work. Old pulls fade."""

    def __init__(self, promises: list[float], random: Random) -> None:
        self._random, self._priors = random, [_PRIOR * each for each in promises]
        self._rewards, self._work = [0.0] * len(promises), [0.0] * len(promises)

    def choose(self) -> int:
        # An arm that has not been tried counts as twice as good as the average.
        usual = _PRIOR * (sum(self._work) + 1.0) / (sum(self._rewards) + 1.0) / 2
        draws = [
            self._random.gammavariate(prior + reward, 1.0) / (usual + work)
            for prior, reward, work in zip(self._priors, self._rewards, self._work, strict=True)
        ]
        return draws.index(max(draws))

    def note(self, arm: int, reward: float, work: int) -> None:
        self._rewards = [_MEMORY * each for each in self._rewards]
        self._work = [_MEMORY * each for each in self._work]
        self._rewards[arm] += reward
        self._work[arm] += work
