"""Times the residual, the sparse Jacobian and the estimator in pudwr, DOLFINx and MFEM, on one thread.

Each program takes an equation of bench/problems, a degree, the cells along a side and a skew. The mesh is a grid on
the unit square whose corner (1, 1) is moved by the skew in both directions. There are no Dirichlet conditions.
Component c of each function interpolates sin(3 x + phase + c) cos(2 y), with the phases 0, 1, 0.25 and 1.5 for u, z,
u2 and z2. The last two are one degree higher. A Gauss rule has max(degree, 2) + 2 points in each direction; the
estimator's is that of the higher degree.

Each program prints a line for each kernel: its name, the least CPU time in microseconds for a cell, and numbers on
which all programs must agree. Those are the residual's norm; the Jacobian's Frobenius norm; and eta_primal,
eta_adjoint, eta_k and the sum of the indicators, which hold the remainder. Clearing the result is timed, but finding
the matrix's pattern and compiling are not.
"""

import argparse
import math
import os
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
EQUATIONS = ["p_laplacian", "elasticity", "navier_stokes"]
KERNELS = ["residual", "jacobian", "estimator"]
CELLS_PER_SIDE = {1: 256, 2: 128, 3: 64, 4: 64}
PACKAGES = {"dolfinx": "fenics-dolfinx=0.11", "mfem": "mfem=4.8=mpi_mpich*"}
TITLES = {"dolfinx": "DOLFINx", "mfem": "MFEM"}


def prepared(peer: str, folder: Path) -> list[str]:
    """Installs and compiles what is missing, and returns the peer's command."""
    prefix = folder / peer
    if not any(prefix.glob(f"conda-meta/{PACKAGES[peer].split('=')[0]}-*.json")):
        print(f"Installing {PACKAGES[peer]} from conda-forge in {prefix}", file=sys.stderr)
        subprocess.run(
            ["micromamba", "create", "-q", "-y", "-p", prefix, "-c", "conda-forge", PACKAGES[peer]],
            check=True,
            stdout=subprocess.DEVNULL,
        )
    if peer == "dolfinx":
        return [
            "micromamba",
            "run",
            "-p",
            str(prefix),
            "env",
            f"XDG_CACHE_HOME={folder / 'cache'}",
            "python",
            str(HERE / "dolfinx_kernels.py"),
        ]
    source, program = HERE / "mfem_kernels.cc", folder / "mfem_kernels"
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        subprocess.run(
            [
                os.environ.get("CXX", "c++"),
                "-std=c++20",
                "-O3",
                "-march=native",
                f"-I{prefix}/include",
                source,
                f"-L{prefix}/lib",
                f"-Wl,-rpath,{prefix}/lib",
                "-lmfem",
                "-lHYPRE",
                "-lmpi",
                "-o",
                program,
            ],
            check=True,
        )
    return [str(program)]


def measure(command: list[str]) -> dict[str, list[float]]:
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, env=one_thread).stdout
    rows = [line.split() for line in output.splitlines()]
    return {row[0]: [float(word) for word in row[1:]] for row in rows if row and row[0] in KERNELS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("build", type=Path)
    parser.add_argument("--peers", nargs="+", choices=PACKAGES, default=list(PACKAGES))
    parser.add_argument("--equations", nargs="+", choices=EQUATIONS, default=EQUATIONS)
    parser.add_argument("--degrees", nargs="+", type=int, choices=CELLS_PER_SIDE, default=list(CELLS_PER_SIDE))
    parser.add_argument("--skew", type=float, default=0)
    given = parser.parse_args()
    if shutil.which("micromamba") is None:
        print("Skipped DOLFINx and MFEM: they come from conda-forge, and micromamba is not installed.")
        return
    peers = {peer: prepared(peer, given.build.resolve() / "peers") for peer in given.peers}
    titles = [TITLES[peer] for peer in peers]
    print("\npudwr's microseconds for a cell, and how many times as long each peer takes.\n")
    print("| Equation | Degree |", *(f"{title} |" for kernel in KERNELS for title in [kernel.capitalize(), *titles]))
    print("|---|" + "--:|" * (1 + len(KERNELS) * (1 + len(peers))))
    ratios: dict[str, dict[str, list[float]]] = {kernel: {peer: [] for peer in peers} for kernel in KERNELS}
    for equation in given.equations:
        for degree in given.degrees:
            case = [str(degree), str(CELLS_PER_SIDE[degree]), str(given.skew)]
            problem = HERE.parent / "problems" / f"{equation}.ini"
            ours = measure([str(given.build / "bench" / "pudwr_bench"), "--as-peer", str(problem), *case])
            theirs = {peer: measure([*command, equation, *case]) for peer, command in peers.items()}
            entries = []
            for kernel in KERNELS:
                time, *numbers = ours[kernel]
                entries.append(f"{time:.3g} |")
                for peer in peers:
                    their_time, *their_numbers = theirs[peer][kernel]
                    if not all(math.isclose(a, b, rel_tol=1e-8) for a, b in zip(numbers, their_numbers, strict=True)):
                        sys.exit(f"{equation}, Q{degree}, {kernel}: pudwr has {numbers}, but {peer} {their_numbers}")
                    ratios[kernel][peer].append(their_time / time)
                    entries.append(f"{their_time / time:.1f} |")
            print(f"| {equation} | {degree} |", *entries, flush=True)
    means = (
        " |" + "".join(f" **{statistics.geometric_mean(row):.1f}** |" for row in ratios[kernel].values())
        for kernel in KERNELS
    )
    print("| Geometric mean | |" + "".join(means))
    print("\nAll programs agree on the norms and on the estimator's parts to eight digits.")


main()
