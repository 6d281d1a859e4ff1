"""Lipid shorthand: the sum composition of a name that lists the chains.

A precursor's m/z shows only the sum of a lipid's carbons and double bonds. Libraries name their entries by the chains,
so a match by mass alone would claim more than was measured.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

# `PC 16:0_18:1`, `PE P-16:0/20:4`, `Cer d18:1/16:0`, and the older `PC(16:0/18:1)`.
_NAME = re.compile(r"(?P<group>[A-Za-z][A-Za-z0-9-]*)(?: (?P<plain>\S.*)|\((?P<bracketed>.+)\))")
_PREFIX = re.compile(r"[OP]-|[mdt]|")
_CHAIN = re.compile(r"(?P<carbons>\d{1,3}):(?P<bonds>\d{1,2})(?:\(\d+[EZ](?:,\d+[EZ])*\))?(?P<oxygens>;[^;]+)?")
_OXYGENS = re.compile(r";(?:(?P<before>\d{0,2})O|O(?P<after>\d{1,2})|\(\d{1,2}OH\))")
_ESTER = re.compile(r"\(FA (\d{1,3}:\d{1,2})\)$")
_BETWEEN_CHAINS = re.compile(r"[_/-]")
# These write the sterol like a chain, and have no common form for the sum.
_STEROL_ESTERS = frozenset({"SE", "BA", "SG", "ASG", "ST"})


@dataclass(frozen=True)
class _Chain:
    carbons: int
    double_bonds: int
    oxygens: int


@lru_cache(maxsize=65536)
def sum_composition(name: str) -> str | None:
    """`PC 34:1` for `PC 16:0_18:1`, in the name's own notation.

    None if the name does not list several chains, or has anything that is not certain to add up, such as a label.
    """
    match = _NAME.fullmatch(name)
    if match is None or match["group"] in _STEROL_ESTERS:
        return None
    text = match["plain"] or match["bracketed"]
    prefix = found[0] if (found := _PREFIX.match(text)) else ""
    chains = _chains(text.removeprefix(prefix))
    if len(chains) < 2:
        return None
    carbons, bonds = sum(chain.carbons for chain in chains), sum(chain.double_bonds for chain in chains)
    total = f"{prefix}{carbons}:{bonds}{_written(sum(chain.oxygens for chain in chains), text)}"
    return f"{match['group']} {total}" if match["plain"] else f"{match['group']}({total})"


def _chains(text: str) -> list[_Chain]:
    """Empty if one of them cannot be read."""
    chains = []
    if ester := _ESTER.search(text):
        # The sum counts the carbonyl of an acid on a chain's hydroxyl as a double bond and an oxygen.
        carbons, bonds = map(int, ester[1].split(":"))
        chains.append(_Chain(carbons, bonds + 1, 1))
        text = text[: ester.start()]
    for part in _BETWEEN_CHAINS.split(text):
        chain = _CHAIN.fullmatch(part)
        oxygens = _OXYGENS.fullmatch(chain["oxygens"]) if chain and chain["oxygens"] else None
        if chain is None or (chain["oxygens"] and oxygens is None):
            return []
        count = int(oxygens["before"] or oxygens["after"] or 1) if oxygens else 0
        chains.append(_Chain(int(chain["carbons"]), int(chain["bonds"]), count))
    return chains


def _written(oxygens: int, like: str) -> str:
    """LIPID MAPS writes `;O2`, and MS-DIAL 4 `;2O`."""
    if oxygens < 2:
        return ";O" * oxygens
    return f";{oxygens}O" if re.search(r";\d+O", like) else f";O{oxygens}"
