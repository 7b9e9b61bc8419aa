"""The names that options take, as types, so that an editor can offer and check them."""

from typing import Literal

Level = Literal[
    "node",
    "bounds",
    "directional-arc",
    "arc",
    "singleton",
    "conservative-path",
    "conservative-dual",
    "path",
    "dual",
    "k",
    "relational-arc",
    "adaptive",
    "minimal-domains",
    "minimal-network",
]
Inference = Literal["none", "forward-checking", "arc", "singleton", "path"]
