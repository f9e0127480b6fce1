"""Draws the engine's controls for an example, so that the network is at home with any of them."""

from augmentation import Augmenter
from native import Settings

MOST_SENSITIVITY_DB = 6
# The filter's time grows with the passes and the order's square, so the dear values are rare. One
# pass trains as well as the default's two.
LPC_ORDERS = {1: 4, 2: 88, 3: 2.5, 4: 2, 5: 1, 6: 1, 7: 0.5, 8: 1}
ITERATIONS = {1: 64, 2: 29, 3: 3, 4: 4}


def drawn(aug: Augmenter, is_live: bool, dereverberates: bool) -> Settings:
    trade = aug.pick({0: 48, 1: 24, -1: 11, aug.uniform(-1, 1): 17})
    return Settings(
        is_live,
        dereverberates,
        robust_gain=aug.chance(0.88),
        lpc_order=aug.pick(LPC_ORDERS),
        iterations=aug.pick(ITERATIONS),
        sensitivity_db=MOST_SENSITIVITY_DB * trade,
        cmse_threshold_db=aug.log_uniform(0.5, 12) if aug.chance(0.25) else 2,
    )
