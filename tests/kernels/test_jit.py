import os
import sys

from helpers import execute

WHERE = "from sccanet.kernels.jit import cache_folder; print(cache_folder())"
COMPILE = "from sccanet.kernels.blocks import aligned_zeros; print(aligned_zeros(2, 3).shape)"


def python(code, **variables):
    return execute(
        sys.executable, "-c", code, env=os.environ | {k: str(v) for k, v in variables.items()}
    )


def test_each_cpu_type_has_its_own_cache(tmp_path):
    folders = {
        python(WHERE, NUMBA_CACHE_DIR=tmp_path, NUMBA_CPU_NAME=cpu)
        for cpu in ("generic", "haswell")
    }
    assert len(folders) == 2
    assert all(folder.startswith(str(tmp_path)) for folder in folders)


def test_kernels_compile_where_no_cache_can_be_written(tmp_path):
    (tmp_path / f"sccanet-{os.getuid()}").touch()  # files in the way stop even root
    (tmp_path / "file").touch()
    printed = python(f"{WHERE}; {COMPILE}", NUMBA_CACHE_DIR=tmp_path / "file", TMPDIR=tmp_path)
    assert printed.split("\n")[:2] == ["None", "(2, 3)"]


def test_a_generic_cpu_gives_the_same_fit():
    fit = (
        "import numpy, sccanet; z = numpy.random.default_rng(0).normal(size=(20, 60));"
        "print(abs(sccanet.fit_scca(z[:, :30], z[:, 30:], 6, 6).x_weights).round(3))"
    )
    assert python(fit, NUMBA_CPU_NAME="generic") == python(fit)
