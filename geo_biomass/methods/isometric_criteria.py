"""The eligibility criteria and exemptions of Isometric's module: whom each is for, and its records."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["crop_residue", "forest_residue", "industrial_residue", "animal_waste"]

VERSION, LATER_VERSIONS = "v1.1", ("v1.2", "v1.3")

_NOT_IN_OUR_TEXT = "what the module lists for it (our text of the module lacks that list, so check yours)"


@dataclass(frozen=True)
class Criterion:
    claim: str
    records: str
    kinds: tuple[Kind, ...] = ("crop_residue", "forest_residue", "industrial_residue", "animal_waste")


CRITERIA = {
    "EC1": Criterion(
        "nothing is paid for the feedstock", "purchase records with price, amount, buyer, seller and date"
    ),
    "EC2": Criterion(
        "a tipping fee is received", "removal records with price, amount, buyer, seller and date"
    ),
    "EC3": Criterion(
        "the price is below the cost of recovery and replacement",
        "removal records with price, amount, buyer, seller and date, and records of recovery and replacement",
    ),
    "EC4": Criterion(
        "a third party is paid, who pays the producer no more than recovery and replacement cost",
        "a statement signed by the third party or the supplier that the supplier gets no further payment",
    ),
    "EC5": Criterion(
        "the residues come from a regulated forest management project",
        f"a reference to that project and its verified harvest plan, and {_NOT_IN_OUR_TEXT}",
        ("forest_residue",),
    ),
    "EC6": Criterion(
        "the residues come from managing forest whose carbon stock is stable or increasing",
        f"the history of the sourcing area's stock, and {_NOT_IN_OUR_TEXT}",
        ("forest_residue",),
    ),
    "EC7": Criterion(
        "the forest work had to be done regardless of the project", _NOT_IN_OUR_TEXT, ("forest_residue",)
    ),
    "EC8": Criterion(
        "no acreage is sourced in consecutive years, unless it has long been monocropped",
        "the purchase contract that commits to this, and the cropping history of any acreage that repeats",
        ("crop_residue",),
    ),
    "EC9": Criterion(
        "the region has a surplus of the animal waste, and the criterion's other conditions hold",
        f"the purchase contract, and {_NOT_IN_OUR_TEXT}",
        ("animal_waste",),
    ),
    "EC10": Criterion(
        "the share of its carbon that would have stayed stored for 15 years is as stated",
        "an assessment of the feedstock's fate without the project, with the reason for the evidence chosen",
    ),
    "EC11": Criterion(
        "the feedstock was not grown for energy and would not likely have been used for it",
        f"an analysis of the region's uses of this biomass, and {_NOT_IN_OUR_TEXT}",
        ("crop_residue", "industrial_residue", "animal_waste"),
    ),
}
LEAKAGE_CRITERIA = tuple(f"EC{number}" for number in range(1, 10))

EXEMPTIONS = {
    "C1": "the feedstock served no purpose before the project",
    "C2": "the feedstock is replaced by one that served no purpose",
    "C3": "the amount taken is within the sustainable use rate",
}


def is_cellulosic_only(feedstocks: str) -> bool:
    """Whether a biorefinery's listed feedstock is cellulosic alone: `Corn/Cellulosic Biomass` is not."""
    words = set(re.findall(r"\w+", feedstocks.casefold())) - {"biomass", "only"}
    return bool(words) and words <= {"cellulosic", "cellulose", "lignocellulosic"}
