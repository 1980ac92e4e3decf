"""A synthetic bay of the paper's size: 16 candidates for nature, 13 for beaches and 14 for industry."""

from __future__ import annotations

import cmath
import math
import random

from ..formulation import Tables
from ..shared.examples import outline, settings, table

NOTE = "Synthetic data: an invented bay. Only the emission, decay rates and standards follow the paper."
_ZONES = 40


def tables(seed: int = 8) -> Tables:
    draw = random.Random(seed).random  # the one method whose stream Python never changes
    zones = []
    for place in range(_ZONES):
        # A horseshoe, open to the south. Its sheltered head is dirtier, and clears more slowly.
        angle = math.radians(-50 + 280 * place / (_ZONES - 1))
        radius, shelter = 27 + 3 * math.sin(5 * angle) + 2 * draw(), (1 + math.sin(angle)) / 2
        x, y = 1.25 * radius * math.cos(angle), radius * math.sin(angle)
        background = 0.4 + 0.35 * shelter + 0.2 * draw()
        zones.append(
            (
                f"Z{place + 1:02}",
                round(x, 1),
                round(y, 1),
                round(background, 2),
                0.043 if shelter > 0.8 else 0.06,
            )
        )
    # Nature is likelier near the open sea, and industry at the head of the bay.
    names = [zone[0] for zone in sorted(zones, key=lambda zone: zone[2] + 45 * draw())]
    # Three zones are wanted both for nature and as a beach.
    scores = [(zone, "nature", 1) for zone in names[:16]]
    scores += [(zone, "beach", 3 + int(7 * draw())) for zone in names[13:26]]
    scores += [(zone, "industry", 4 + int(7 * draw())) for zone in names[26:]]
    return {
        "settings": settings("coastal"),
        "zones": table("zone x y background decay", zones),
        "activities": table(
            "activity role standard emission",
            [
                ("nature", "sensitive", 1, None),
                ("beach", "sensitive", 2, None),
                ("industry", "polluting", None, 1.67),
            ],
        ),
        "suitability": table("zone activity score", sorted(scores)),
    }


def with_outlines(bay: Tables) -> Tables:
    """Each zone as a stretch of the land round the bay, from its shore some way inland."""

    def at(place: float, inland: float) -> complex:
        angle = math.radians(-50 + 280 * place / (_ZONES - 1))
        ragged = 0.5 * math.sin(17 * angle + inland) + 0.25 * math.sin(43 * angle + 2 * inland)
        spot = cmath.rect(28 + 3 * math.sin(5 * angle) + inland + ragged, angle)
        return complex(1.25 * spot.real, spot.imag)

    steps = [step / 4 for step in range(-2, 3)]
    outlines = [
        outline([*(at(place + step, 5) for step in steps), *(at(place - step, -3) for step in steps)])
        for place in range(_ZONES)
    ]
    return bay | {"zones": bay["zones"].assign(outline=outlines)}
