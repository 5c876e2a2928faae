"""What the engine needs to hide a fire behind a screen: its shape, its flux, and lethality by flux."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from georisk.effects.accident import Accident
from georisk.effects.effect import Effect
from georisk.effects.substances import Substance
from georisk.effects.validity import collecting
from georisk.effects.vulnerability import Vulnerability
from georisk.effects.weather import Weather
from georisk.footprints.heat import WINDS, Radiation

_RINGS, _RINGS_IF_ROUND = 192, 1024
_FLUXES = 8192


class Radiator(NamedTuple):
    """An effect that `can_be_hidden`. Few studies have screens, so its radiation is computed on demand."""

    effect: Effect
    weather: Weather
    load: tuple[str, Substance] | None
    rules: Vulnerability
    reach: float  # m


@lru_cache(maxsize=256)
def radiation(radiator: Radiator) -> Radiation:
    effect, weather, load, rules, reach = radiator
    accident = Accident(weather, rules, load)
    with collecting():  # its consequence has the warnings
        effect.compute(accident)
    (fire,) = accident.fires
    assert fire.flame
    rings, winds = (_RINGS, WINDS) if effect.depends_on_wind else (_RINGS_IF_ROUND, 1)
    steps = np.arange(winds)
    places = np.outer((np.arange(rings) + 0.5) * reach / rings, np.exp(2j * np.pi * steps / winds))
    one_side = places[:, : winds // 2 + 1]
    flux = fire.heat_flux(one_side.real, one_side.imag, rules.receptor_height_m)
    flux = flux[:, np.minimum(steps, winds - steps)]
    fluxes = np.linspace(0, fire.emissive_power, _FLUXES)
    lethality = rules.of_heat(fluxes, fire.duration)
    return Radiation(fire.flame, rules.receptor_height_m, reach, flux / fluxes[1], lethality)
