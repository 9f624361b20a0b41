"""The evidence for an interval around the joint spectral radius: plain data, and its file.

A proof holds no bound. It describes a norm, and `verify` works out what that norm proves.
"""

import dataclasses
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias, get_args

import numpy as np

from crossbreed.arrays import Array, Floats, Ints
from crossbreed.errors import InputError
from crossbreed.files import read_json, write_atomically

VERSION = 2


@dataclass(frozen=True, eq=False)
class TreeProof:
    """A tree of products, so that every long product splits into factors of small norm.

    `expanded` says, level by level, which products are extended by every matrix; the first level
    is the matrices themselves. Their norm is the operator `norm` ("1", "2" or "inf") of
    basis @ product @ inv(basis), or of the product itself when there is no basis.
    """

    expanded: Array
    norm: str = "2"
    basis: Floats | None = None


@dataclass(frozen=True, eq=False)
class PolytopeProof:
    """A polytope, and the image of each vertex as a combination of vertices.

    A[i] @ vertices[v] is close to the sum of weights[v, i, k] * vertices[indices[v, i, k]].
    The `hull` is "real" (symmetric about 0), "complex" (any phases, with the conjugate vertices
    numbered after the others) or "nonnegative" (everything between 0 and a convex combination).
    The first n vertices of a real or complex hull are a basis.
    """

    hull: str
    vertices: Array
    indices: Ints
    weights: Array


@dataclass(frozen=True, eq=False)
class PolynomialProof:
    """The form p(x) = |factor @ z(x)|^2, where z lists the monomials of degree `order`.

    z(x) @ shifts[i] @ z(x) is the zero polynomial: it picks one Gram matrix of p(A[i] @ x).
    """

    order: int
    factor: Floats
    shifts: Floats


@dataclass(frozen=True, eq=False)
class LiftProof:
    """A proof for the "product", "kronecker" or "symmetric" lift of the set to some power."""

    lift: str
    power: int
    proof: "Proof"


@dataclass(frozen=True, eq=False)
class SpectrumProof:
    """The matrices commute, or there is only one, so none of their products outgrows them."""


Proof: TypeAlias = TreeProof | PolytopeProof | PolynomialProof | LiftProof | SpectrumProof


@dataclass(frozen=True, eq=False)
class Component:
    """Coordinates that form a diagonal block of every matrix, and how that block splits further.

    Entry (i, j) of the block is multiplied by 2 ** (exponents[j] - exponents[i] - scale). In
    version 1, a `rotation` may then make it nearly block triangular with these `sizes`.
    """

    coordinates: Ints
    exponents: Ints
    scale: int
    sizes: Ints
    rotation: Floats | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class RebasedComponent(Component):
    """A component whose blocks are those of inv(basis) @ A @ basis, each over 2 ** scales[k].

    The basis has integers of any length, in hexadecimal.
    """

    basis: list[list[str]]
    scales: Ints


@dataclass(frozen=True, eq=False)
class Certificate:
    """The claim lower <= JSR <= upper: a product for one end, a proof a block for the other."""

    lower: float
    upper: float
    product: list[int]
    components: list[Component] = dataclasses.field(repr=False)
    proofs: list[Proof] = dataclasses.field(repr=False)
    version: int = dataclasses.field(default=VERSION, repr=False, kw_only=True)

    def save(self, path: str | Path) -> None:
        """Write the certificate as JSON."""
        record = _encode(self)
        document = {"version": record.pop("version"), "certificate": record}
        with write_atomically(path) as file:
            file.write(json.dumps(document).encode())

    @staticmethod
    def load(path: str | Path) -> "Certificate":
        """Read what `save` wrote. Loading checks nothing: pass the result to `verify`."""
        document = read_json(path)
        if not isinstance(document, dict) or document.get("version") not in (1, VERSION):
            raise InputError(f"{path} is not a certificate of version 1 or {VERSION}")
        try:
            certificate = _decode(document["certificate"])
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            raise InputError(f"{path} is a damaged certificate: {error!r}") from None
        if not isinstance(certificate, Certificate):
            raise InputError(f"{path} holds no certificate")
        return dataclasses.replace(certificate, version=document["version"])


_RECORDS = {
    record.__name__: record
    for record in (Certificate, Component, RebasedComponent, *get_args(Proof))
}


def _encode(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if np.iscomplexobj(value):
            return {"array": value.real.tolist(), "imaginary": value.imag.tolist()}
        return {"array": value.tolist()}
    if isinstance(value, list):
        return [_encode(item) for item in value]
    if dataclasses.is_dataclass(value):
        return {"record": type(value).__name__} | {k: _encode(v) for k, v in vars(value).items()}
    return value


def _decode(value: Any) -> Any:
    if isinstance(value, list):
        return [_decode(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "array" in value:
        array = np.array(value["array"])
        return array + 1j * np.array(value["imaginary"]) if "imaginary" in value else array
    fields = {key: _decode(item) for key, item in value.items() if key != "record"}
    return _RECORDS[value["record"]](**fields)
