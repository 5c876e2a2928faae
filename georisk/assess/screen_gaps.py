"""Where the search for the highest risk must look closer, since heat may get in past the corner of a screen.

The risk on open ground is a ceiling there. A beam through a gap is about as wide as it is far from the gap.
"""

from functools import cached_property, lru_cache

import numpy as np
import shapely

from georisk.assess.coordinates import as_xy
from georisk.assess.screen_bounds import open_ground
from georisk.engine import Engine
from georisk.engine.site import Screens, Site

_FINEST = 0.2  # m between samples
_WIDEST_ANGLE = 0.4  # radians between samples, seen from a corner
_SPARE = 1.5  # on what is hidden at a patch's centre, for the rest of the patch
_NOTHING_HIDDEN = 0.001  # of the risk on open ground
# Among more patches, only beams that can be the highest are sought. Under a toxic cloud every corner of a
# town has a share of the highest risk, and the Monte Carlo can try only a few thousand places.
_MOST_RIVALS = 1000


class ScreenGaps:
    def __init__(self, engine: Engine, site: Site) -> None:
        self.engine, self.site = engine, site
        screened = [case for _, one in site.scenarios for case in one.cases if case.screens]
        self.screens = frozenset(case.screens for case in screened if case.screens)
        self._reach = max((case.footprint.reach for case in screened), default=0.0)

    def may_be_screened(self, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """Which patches have a screen so near that it can stand between them and an accident."""
        near = np.zeros(len(centres), bool)
        for one in self.screens:
            points = shapely.points(as_xy(centres))
            (patch, _), distance = one.index.query_nearest(points, return_distance=True, all_matches=False)
            near[patch] |= distance <= self._reach + radii[patch]
        return near

    def too_coarse(
        self, centres: np.ndarray, radii: np.ndarray, risk: np.ndarray, best: np.ndarray, share: float
    ) -> np.ndarray:
        """Which patches could hide a beam with a share of the `best` risk, given that at their centres."""
        coarse = np.zeros(len(centres), bool)
        (index,) = np.nonzero((2 * radii > _FINEST) & ~np.isnan(risk))
        if not (self.screens and len(index)):
            return coarse
        points = shapely.points(as_xy(centres[index]))
        _, distance = _corners(self.screens).query_nearest(points, return_distance=True, all_matches=False)
        index = index[2 * radii[index] > _WIDEST_ANGLE * (distance - radii[index])]
        if len(index):
            in_open = self.engine.risk_at(self.open_ground, as_xy(centres[index])).max(axis=1)
            hidden = in_open - risk[index]
            most = np.where(hidden > _NOTHING_HIDDEN * in_open, risk[index] + _SPARE * hidden, 0.0)
            is_crowded = np.count_nonzero(most > share * best[index]) > _MOST_RIVALS
            coarse[index] = most > best[index] * (1.0 if is_crowded else share)
        return coarse

    @cached_property
    def open_ground(self) -> Site:
        return open_ground(self.site)


@lru_cache(maxsize=2)  # a town has tens of thousands, and every trial asks for them
def _corners(screens: frozenset[Screens]) -> shapely.STRtree:
    shapes = np.concatenate([one.shapes for one in screens])
    return shapely.STRtree(shapely.points(shapely.get_coordinates(shapes)))
