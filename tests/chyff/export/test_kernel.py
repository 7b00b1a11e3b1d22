"""Kernels in C, compiled and called, against single calls."""

import ctypes
from itertools import product

import numpy as np
import pytest

import chyff
from chyff.cli.kernel import kernel
from tests.chyff.export import consumers
from tests.chyff.kinematics.support import matrices, with_special_points
from tests.chyff.rounded.collisions import collisions, rounded
from tests.helpers import PRIME

WIDE = 2**63 - 25


def compiled(folder, legs, theory, *flags, compiler="gcc", **options):
    """A function that calls one of the kernel's on arrays, and gives its value or None."""
    kernel(legs, theory, output=folder / "kernel.c", **options)
    strict = consumers.C_FLAGS if compiler == "gcc" else consumers.C_FLAGS[1:]
    command = [
        consumers.program(compiler),
        *strict,
        *flags,
        "-shared",
        "-fPIC",
        "kernel.c",
        "-o",
        "kernel.so",
    ]
    consumers.run(command, folder)
    library = ctypes.CDLL(str(folder / "kernel.so"))

    def call(name, *arguments):
        value = np.ones(1, np.uint64 if options.get("prime") else complex)
        pointers = [
            ctypes.c_void_p(x.ctypes.data) if isinstance(x, np.ndarray) else x for x in (*arguments, value)
        ]
        status = getattr(library, f"chyff_{name}")(*pointers)
        assert status in (0, 1)
        return None if status else value.item()

    return call


def tables(point, kind):
    return [np.array(matrix[0], kind) for matrix in matrices([point])]


@pytest.mark.parametrize(
    ("legs", "theory", "prime", "order", "flags"),
    [
        (7, "yang-mills", WIDE, ["1,2,4,3,7,5,6"], ["-O2"]),
        (6, "nlsm", 2**20 + 7, None, ["-U__SIZEOF_INT128__"]),
        (6, "biadjoint", PRIME, ["1,2,3,4,5,6", "1,2,4,3,6,5"], []),
        (6, "gravity", WIDE, None, ["-U__SIZEOF_INT128__"]),
        (6, "born-infeld", PRIME, None, []),
        (5, "galileon", PRIME, None, []),
        (6, "yang-mills-scalar", PRIME, ["1,2,3,4,5,6", "2,5,3"], []),
        (5, "einstein-yang-mills", PRIME, ["4,1,3"], []),
        pytest.param(20, "yang-mills", PRIME, None, ["-O2"], marks=pytest.mark.slow),
        pytest.param(10, "gravity", PRIME, None, ["-O2"], marks=pytest.mark.slow),
    ],
)
def test_residues_with_special_points(tmp_path, legs, theory, prime, order, flags):
    call = compiled(tmp_path, legs, theory, *flags, prime=prime, order=order)
    pole, harmless, *generic = with_special_points(legs, 4, prime)
    for point in (
        generic if theory in ("gravity", "born-infeld", "einstein-yang-mills") else (harmless, *generic)
    ):
        unreduced = [table + np.uint64(prime) for table in tables(point, np.uint64)]
        assert call("amplitude", *unreduced) == chyff.amplitude(legs, theory, at=point, order=order)
    has_pairs = theory not in ("nlsm", "galileon")
    assert (call("amplitude", *tables(pole, np.uint64)) is None) == has_pairs


def test_vectors_a_massive_pair_and_another_prime(tmp_path):
    call = compiled(
        tmp_path, 4, "yang-mills", f"-DCHYFF_PRIME={WIDE}", compiler="g++", prime=PRIME, pair="vector"
    )
    k = [[-5, 0, 0, -4], [-4, 0, 0, 4], [4, 0, 4, 0], [5, 0, -4, 0]]
    e = [[4, 7, 1, 5], [1, 2, 3, -1], [2, 1, 2, 5], [-4, 3, 5, 1]]
    point = chyff.Point.from_momenta(k, e, metric="+---", mass=3, prime=WIDE)
    vectors = [(np.array(x) % WIDE).astype(np.uint64) for x in (k, e)]
    expected = chyff.amplitude(4, "yang-mills", at=point)
    assert call("amplitude_from_vectors", 4, None, *vectors) == expected
    assert call("amplitude_from_vectors", 4, np.array([-1, 1, 1, 1], np.intc), *vectors) == expected


@pytest.mark.parametrize(("theory", "compiler"), [("yang-mills", "gcc"), ("gravity", "g++")])
def test_complex_doubles(tmp_path, theory, compiler):
    call = compiled(tmp_path, 5, theory, compiler=compiler)
    pole, _, point = with_special_points(5, 3, None)
    assert call("amplitude", *tables(point, complex)) == pytest.approx(chyff.amplitude(5, theory, at=point))
    assert call("amplitude", *tables(pole, complex)) is None
    for k, signs in product(collisions([0] * 5, 2), [(-1, 1, -1, 1, 1), (1, -1, -1, 1, -1)]):
        expected = chyff.amplitude(5, theory, at=k, metric="+---", helicities=signs, normalisation="textbook")
        found = call("amplitude_from_helicities", k, np.array(signs, np.intc))
        assert found == pytest.approx(complex(expected), rel=1e-9, abs=0)


def test_scalars_read_no_polarisations(tmp_path):
    call = compiled(tmp_path, 5, "yang-mills", pair="scalar")
    k = rounded(collisions([0, 0, 172.5, 172.5, 0], 1)[0, [2, 0, 1, 4, 3]], 14)
    said = {"metric": "+---", "mass": 172.5, "pair": "scalar", "normalisation": "textbook"}
    expected = chyff.amplitude(5, "yang-mills", at=k, helicities="+++", **said)
    found = call("amplitude_from_helicities", k, np.array([0, 1, 1, 1, 0], np.intc))
    assert found == pytest.approx(complex(expected), rel=1e-9, abs=0)
    (other := tmp_path / "other").mkdir()
    point = chyff.point(6)
    found = compiled(other, 6, "nlsm")("amplitude", tables(point, complex)[0], None, None)
    assert found == pytest.approx(chyff.amplitude(6, "nlsm", at=point))


@pytest.mark.parametrize(
    ("legs", "theory", "options", "message"),
    [
        (5, "df2", {}, "no recursion"),
        (21, "yang-mills", {}, "limit is 20"),
        (14, "gravity", {}, "limit is 13"),
        (5, "yang-mills", {"prime": 2**31}, "prime"),
        (5, "yang-mills", {"order": ["1,2,3"]}, "order"),
        (6, "nlsm", {"pair": "scalar"}, "Goldstone"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, legs, theory, options, message):
    with pytest.raises(chyff.InputError, match=message):
        kernel(legs, theory, output=tmp_path / "kernel.c", **options)
    assert not list(tmp_path.iterdir())
