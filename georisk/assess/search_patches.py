"""The segments and squares in which the search for the highest risk divides the ground."""

from typing import NamedTuple

import numpy as np

_THIRDS = np.array([-2, 0, 2]) / 3
_NINTHS = (_THIRDS[:, None] + 1j * _THIRDS).ravel()


class Patches(NamedTuple):
    centre: np.ndarray
    half: np.ndarray  # from the centre to an end of a segment, or to the middle of a square's side
    is_square: np.ndarray
    polygon: np.ndarray
    value: np.ndarray  # the risk at the centre; NaN until it is sampled, and if that is outside the polygon
    hope: np.ndarray  # what the risk in the patch may rise to

    @property
    def radius(self) -> np.ndarray:
        return np.abs(self.half) * np.where(self.is_square, np.sqrt(2), 1)

    def take(self, index: np.ndarray) -> "Patches":
        return Patches(*(column[index] for column in self))

    def divided(self, across: np.ndarray) -> tuple["Patches", np.ndarray]:
        """The parts, and the index of the patch that each is part of.

        A segment has three. A square has nine, or only the three along `across` if that is not 0.
        """
        axis = np.where(self.is_square, across, 1)
        rows, squares = np.flatnonzero(axis), np.flatnonzero(axis == 0)
        parent = np.r_[rows.repeat(3), squares.repeat(9)]
        steps = np.r_[np.outer(axis[rows], _THIRDS).ravel(), np.tile(_NINTHS, len(squares))]
        parts = self.take(parent)
        return unsampled(
            parts.centre + steps * parts.half, parts.half / 3, parts.is_square, parts.polygon
        ), parent


def unsampled(
    centre: np.ndarray, half: np.ndarray, is_square: np.ndarray | bool, polygon: np.ndarray
) -> Patches:
    unknown = np.full(len(centre), np.nan)
    return Patches(centre, half, np.broadcast_to(is_square, len(centre)), polygon, unknown, unknown)


def joined(*patches: Patches) -> Patches:
    return Patches(*map(np.concatenate, zip(*patches, strict=True)))
