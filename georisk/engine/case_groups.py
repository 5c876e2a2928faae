"""Cases merged into groups that share their work.

The cases of a group have one footprint, and frequencies that vary alike along the source. They differ
in period, rose and a factor on the frequency, all of which can be applied after the costly geometry.
"""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from georisk.engine.site import Case, Rose, Scenario, Screens
from georisk.footprints import Field, Footprint, Strip
from georisk.footprints.heat import Heat

_toward = lru_cache(maxsize=512)(Rose.toward)
_groups: "WeakKeyDictionary[Scenario, dict[bool, list[CaseGroup]]]" = WeakKeyDictionary()


def rounded(share: float) -> str:
    """A share for use in a key, without the last bits, which a factor on all frequencies would change."""
    return f"{share:.10e}"


def digest(*parts: object) -> str:
    """A short name for some content, by which work is remembered."""
    total = hashlib.sha256()
    for part in parts:
        total.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
        total.update(b"|")
    return total.hexdigest()


_rose_key = lru_cache(maxsize=512)(digest)  # every case of every trial has one of a few roses


def shapes_key(polygons: np.ndarray) -> str:
    """A digest of polygons. Their rings are closed, and the areas tell a hole from another part."""
    return digest(
        shapely.get_coordinates(polygons), shapely.get_num_coordinates(polygons), shapely.area(polygons)
    )


@dataclass(frozen=True, eq=False)
class CaseGroup:
    """The frequency at a feature is `scale` × `pattern`. Work is done for a scale of 1 and then weighted."""

    footprint: Footprint
    along_track: bool
    pattern: np.ndarray  # for each feature; the highest is 1
    cases: tuple[Case, ...]
    sheltered: tuple[Field, ...]  # as in `Case`, and so are these two
    screens: Screens | None
    heat: tuple[Heat, ...]

    @cached_property
    def _rates(self) -> np.ndarray:
        return np.array([case.share * case.frequency.max() for case in self.cases])

    @cached_property
    def scale(self) -> float:
        return float(self._rates.sum())

    @cached_property
    def winds(self) -> tuple[tuple[int, float, Rose], ...]:
        """Period, share of the frequency and rose of each case."""
        shares = (self._rates / self.scale).tolist()
        return tuple((case.period, share, case.rose) for case, share in zip(self.cases, shares, strict=True))

    @cached_property
    def unsheltered(self) -> "CaseGroup":
        return replace(self, sheltered=())

    @property
    def is_sharp(self) -> bool:
        """Whether the footprint follows the wind, and has sides at which lethality falls abruptly."""
        return not (self.along_track or isinstance(self.footprint, Strip)) and self.footprint.is_sharp

    def directions(self, count: int, periods: int = 0) -> np.ndarray:
        """The share of the frequency in each period and each of `count` directions."""
        shares = np.zeros((max(periods, *(case.period + 1 for case in self.cases)), count))
        for period, share, rose in self.winds:
            chance = 1 / count if self.along_track else _toward(rose, count)
            shares[period] += share * chance
        return shares

    @cached_property
    def key(self) -> str:
        """Equal for groups that differ only in frequency, or in what hides their heat."""
        winds = [(period, rounded(share), _rose_key(rose)) for period, share, rose in self.winds]
        shelters = [field.key for field in self.sheltered]
        stops = self.screens.key if self.screens and not self.heat else None
        return digest(self.footprint.key, shelters, self.along_track, winds, stops)

    @cached_property
    def heat_key(self) -> str:
        return digest(self.screens and self.screens.key, [one.key for one in self.heat])

    @cached_property
    def pattern_key(self) -> str:
        return _pattern_key(self.pattern)


def _pattern_key(pattern: np.ndarray) -> str:
    return digest(pattern.astype(np.float32))  # rounding hides the last bits, which a factor changes


def case_groups(scenario: Scenario, *, with_shelters: bool = False) -> list[CaseGroup]:
    """The scenario's cases that can happen, merged. Only societal risk tells shelters apart."""
    with_shelters = with_shelters and scenario.shelter is not None and bool(scenario.shelter.any())
    known = _groups.setdefault(scenario, {})  # a solver asks again and again, with other people
    if with_shelters not in known:
        known[with_shelters] = _merged(scenario, with_shelters)
    return known[with_shelters]


def _merged(scenario: Scenario, with_shelters: bool) -> list[CaseGroup]:
    merged: dict[tuple[str, ...], list[Case]] = {}
    for case in scenario.cases:
        if case.share > 0 and (highest := case.frequency.max()) > 0:
            shelters = [field.key for field in case.sheltered] if with_shelters else []
            heat = case.heat if with_shelters else case.heat[:1]
            screened = [case.screens.key, *(one.key for one in heat)] if case.screens else []
            key = (case.footprint.key, _pattern_key(case.frequency / highest), *shelters, *screened)
            merged.setdefault(key, []).append(case)
    found = []
    for cases in merged.values():
        footprint, frequency = cases[0].footprint, cases[0].frequency
        along_track = scenario.along_track and not footprint.is_round
        sheltered = cases[0].sheltered if with_shelters else ()
        heat = cases[0].heat if with_shelters else cases[0].heat[:1]
        pattern, screens = frequency / frequency.max(), cases[0].screens
        found.append(CaseGroup(footprint, along_track, pattern, tuple(cases), sheltered, screens, heat))
    return found
