"""The thresholds of the blocks' rates. Shrinkage and caution are not among them: the data decides those."""

from dataclasses import dataclass

from msr_core.checking import checked_settings
from msr_core.errors import MsrError


@checked_settings
@dataclass(frozen=True, kw_only=True)
class BlockSettings:
    """How the rates of blocks are learnt.

    Attributes:
        corner_m: A hail this little way into a block belongs to the block before: the passenger chose the turn.
        district_m: The side of the largest cells within which blocks borrow from each other.
        cells_per_side: A district has so many small cells along a side.
        own_profile_hails: A block with this many hails may have a profile over the week of its own.
        own_profiles: At most so many blocks have one, which bounds the size of a model.
        picked_m: About how much of a district's streets a planner uses. Caution is chosen for the best so much.
        hedge_share: The weight that planning and the promise give the streets around a block, beside its own rate.
        hedge_reach_m: The standard deviation of the Gaussian that weighs those streets.
    """

    corner_m: float = 20.0
    district_m: float = 1000.0
    cells_per_side: int = 3
    own_profile_hails: float = 5.0
    own_profiles: int = 6000
    picked_m: float = 1000.0
    hedge_share: float = 0.5
    hedge_reach_m: float = 60.0

    def __post_init__(self) -> None:
        if not (self.district_m >= 1 and self.cells_per_side >= 1):
            raise MsrError("`district_m` and `cells_per_side` of BlockSettings must be at least 1.")
