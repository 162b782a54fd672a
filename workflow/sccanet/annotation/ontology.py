"""The terms of an ontology, each with all the terms that its genes belong to."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from sccanet.inputs.gene_sets import OboTerms


def packed(texts: list[str]) -> np.ndarray:
    """Lines as bytes. An array of strings would be as wide as its longest."""
    return np.frombuffer("".join(f"{text}\n" for text in texts).encode(), np.uint8)


def unpacked(array: np.ndarray) -> list[str]:
    return array.tobytes().decode().split("\n")[:-1]


def pairs_matrix(rows: object, columns: object, shape: tuple[int, int]) -> sparse.csr_array:
    """Booleans that are true at the given places."""
    places = (np.asarray(rows, np.int32), np.asarray(columns, np.int32))
    return sparse.csr_array((np.ones(len(places[0]), bool), places), shape=shape)


@dataclass(frozen=True)
class Ontology:
    terms: np.ndarray  # packed, as are the names
    names: np.ndarray
    lineage: sparse.csr_array  # a term and its ancestors. A replaced term has its successor's.

    @classmethod
    def of(cls, obo: OboTerms) -> Self:
        links = obo.parents | obo.successors
        terms = sorted({*obo.names, *links, *(term for own in links.values() for term in own)})
        place = {term: i for i, term in enumerate(terms)}
        pairs = [(place[term], place[other]) for term, own in links.items() for other in own]
        pairs += [(i, i) for i in range(len(terms))]
        below, above = np.transpose(pairs)
        lineage, size = pairs_matrix(below, above, (len(terms), len(terms))), 0
        while lineage.nnz > size:
            size, lineage = lineage.nnz, lineage @ lineage
        current = np.array([term not in obo.successors for term in terms])
        lineage.data &= current[lineage.indices]
        lineage.eliminate_zeros()
        return cls(packed(terms), packed([obo.names.get(term, term) for term in terms]), lineage)
