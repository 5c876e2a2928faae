import gc
import weakref

import numpy as np

from georisk.footprints import Field, Harms


def even(lethality):
    return Field(np.array([0, 1.0]), np.array([0, np.pi]), np.full((2, 1, 3), lethality, np.float32))


def test_a_shelter_that_changes_nothing_keeps_no_footprint_in_memory():
    """The flame is the worst harm everywhere, with or without a facade against heat."""
    harms = Harms({"flame": even(1), "heat": even(0.5)})
    flame = weakref.ref(harms.footprints["flame"])
    assert harms.worst is flame()
    assert (harms.sheltered({"flame": (1, 1, 1), "heat": (1, 0.1, 1)}).values == 1).all()
    del harms
    gc.collect()
    assert flame() is None
