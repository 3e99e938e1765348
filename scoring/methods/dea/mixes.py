"""Each branch's peers and their shares.

Importing SciPy's sparse arrays takes longer than rating a small file, so only those who ask for one pay for it.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from scoring.methods.dea.programmes import Floats, Indices

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class Mixes:
    """The parts of a CSR array, under SciPy's names. Row i has the shares ``data`` of the peers ``indices``."""

    data: Floats
    indices: Indices
    indptr: Indices
    shape: tuple[int, int]

    @classmethod
    def of(cls, branches: Indices, peers: Indices, shares: Floats, count: int) -> "Mixes":
        order = np.lexsort((peers, branches))
        starts = np.searchsorted(branches[order], np.arange(count + 1))
        return cls(shares[order], peers[order], starts, (count, count))

    @classmethod
    def none(cls, count: int) -> "Mixes":
        return cls(np.empty(0), np.empty(0, np.intp), np.zeros(count + 1, np.intp), (count, count))

    def applied_to(self, figures: Floats) -> Floats:
        """The figures of each branch's mix, given those of the peers."""
        count = self.shape[0]
        branches = np.repeat(np.arange(count), np.diff(self.indptr))
        return np.column_stack([np.bincount(branches, self.data * each[self.indices], count) for each in figures.T])


class SparseOnUse:
    """The field ``peers``: it is given a CSR array or `Mixes`, stored as `Mixes`, and read as a CSR array."""

    def __set__(self, holder: Any, given: "Mixes | csr_array") -> None:
        parts = given if isinstance(given, Mixes) else given.tocsr()
        vars(holder)["peers"] = Mixes(parts.data, parts.indices, parts.indptr, parts.shape)

    def __get__(self, holder: Any, kind: type | None = None) -> "csr_array":
        if holder is None:  # asked of the class
            return self
        from scipy.sparse import csr_array

        parts = vars(holder)["peers"]
        return csr_array((parts.data, parts.indices, parts.indptr), parts.shape)
