"""Heat before the probit, for a fire that a screen can hide."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from georisk.footprints.field import Field

DISCS = 25
WINDS = 72  # in the `Radiation` of a flame that leans


class Flame(NamedTuple):
    """A flame's shape, as level discs from its foot to its tip. Metres."""

    heights: np.ndarray
    downwind: np.ndarray  # of their centres
    radii: np.ndarray


@dataclass(frozen=True, eq=False)
class Radiation:
    """A fire's heat flux on open ground, and who dies of a part of it."""

    flame: Flame
    eye: float  # m above the ground
    reach: float
    # (rings, winds): in the middle of equal rings, with the wind turned in equal steps from straight toward
    # the place. A round footprint has one wind. The unit is the rows of `lethality`.
    flux: np.ndarray
    lethality: np.ndarray  # (rows, 3), for a flux that rises evenly from 0

    @cached_property
    def key(self) -> str:
        parts = (*self.flame, np.array([self.eye, self.reach]), self.flux, self.lethality)
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()


@dataclass(frozen=True, eq=False)
class Heat:
    """A footprint taken apart: at each place it is the worse of the heat and the other harms."""

    radiation: Radiation
    others: Field | None
    outdoor: float = 1.0  # factors on the heat's lethality
    indoor: float = 1.0
    reach: float = 1.0  # and on its distances

    @property
    def key(self) -> str:
        """Equal for those that are the same."""
        others = self.others and self.others.key
        return repr((self.radiation.key, others, self.outdoor, self.indoor, self.reach))

    def scaled(self, factor: float) -> Self:
        """With every distance of every harm multiplied by a factor. The flame keeps its size."""
        return replace(self, others=self.others and self.others.scaled(factor), reach=self.reach * factor)
