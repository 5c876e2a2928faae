"""A footprint for each harm of one accident, kept apart so that a measure can act on one of them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from georisk.footprints.field import Field
from georisk.footprints.strip import Strip
from georisk.footprints.zones import Zones
from georisk.harms import Hazard

Footprint = Zones | Field | Strip

# Alternatives and trials with the same shelter share its field, for as long as one of them is kept.
_sheltered: WeakValueDictionary[tuple, Field] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Harms:
    """One footprint of any kind, or several computed ones that have the same rings and sectors."""

    footprints: Mapping[Hazard, Footprint]

    @cached_property
    def worst(self) -> Footprint:
        """The highest lethality at each place."""
        if len(self.footprints) == 1:
            return next(iter(self.footprints.values()))
        fields = self.fields.values()
        highest = self._highest([field.values for field in fields])
        # Where one harm is the worst everywhere, its own field spares a megabyte.
        return next((field for field in fields if np.array_equal(field.values, highest.values)), highest)

    def only(self, hazards: Collection[Hazard]) -> "Harms | None":
        """Without the other harms; None if those that are left kill nobody."""
        left = {hazard: one for hazard, one in self.footprints.items() if hazard in hazards}
        if len(left) == len(self.footprints):
            return self
        return Harms(left) if any(self.fields[hazard].values.any() for hazard in left) else None

    def shortened(self, reach: Mapping[Hazard, float]) -> "Harms":
        """With every distance of each harm multiplied by its own factor, which is at most 1."""
        factors = {reach[hazard] for hazard in self.footprints}
        if factors == {1}:
            return self
        if len(factors) == 1:
            return Harms({hazard: one.scaled(reach[hazard]) for hazard, one in self.footprints.items()})
        return Harms({hazard: field.shrunk(reach[hazard]) for hazard, field in self.fields.items()})

    def sheltered(self, factors: Mapping[Hazard, tuple[float, float, float]]) -> Field:
        """The worst harm, after each has its factors on lethality outdoors and indoors, and on its reach."""
        key = tuple((field, factors[hazard]) for hazard, field in self.fields.items())
        if (known := _sheltered.get(key)) is not None:
            return known
        values = []
        for hazard, field in self.fields.items():
            outdoor, indoor, reach = factors[hazard]
            values.append(field.shrunk(reach).values * np.array([outdoor, indoor, outdoor], np.float32))
        return _sheltered.setdefault(key, self._highest(values))

    @property
    def fields(self) -> dict[Hazard, Field]:
        return {hazard: one for hazard, one in self.footprints.items() if isinstance(one, Field)}

    def _highest(self, values: list[np.ndarray]) -> Field:
        return replace(next(iter(self.fields.values())), values=np.max(values, axis=0))
