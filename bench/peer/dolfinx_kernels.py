"""DOLFINx's residual, sparse Jacobian and estimator, with kernels compiled for this processor.

Usage: dolfinx_kernels.py EQUATION DEGREE CELLS_PER_SIDE SKEW
compare_kernels.py says what is computed and printed.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI

JIT = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"], "timeout": 600}


def p_laplacian(u: Any, v: Any, x: Any) -> Any:
    slope = ufl.grad(u)
    return (1e-20 + ufl.dot(slope, slope)) * ufl.dot(slope, ufl.grad(v)) - x[0] * x[1] * v


def elasticity(u: Any, v: Any, x: Any) -> Any:
    stress = 3 * ufl.sym(ufl.grad(u)) + 2.5 * ufl.div(u) * ufl.Identity(2)
    return ufl.inner(stress, ufl.grad(v)) - x[0] * x[1] * v[0] - (x[0] + x[1]) * v[1]


def navier_stokes(fields: Any, tests: Any, x: Any) -> Any:
    u, p = ufl.as_vector([fields[0], fields[1]]), fields[2]
    v, q = ufl.as_vector([tests[0], tests[1]]), tests[2]
    momentum = 0.01 * ufl.inner(ufl.grad(u), ufl.grad(v)) + ufl.dot(ufl.grad(u) * u, v) - p * ufl.div(v)
    mass = q * ufl.div(u) + 0.001 * ufl.dot(ufl.grad(p), ufl.grad(q))
    return momentum - mass - x[0] * x[1] * v[0] - (x[0] + x[1]) * v[1]


EQUATIONS = {"p_laplacian": (p_laplacian, 1), "elasticity": (elasticity, 2), "navier_stokes": (navier_stokes, 3)}
integrand, components = EQUATIONS[sys.argv[1]]
degree, side, skew = int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4])
domain = mesh.create_unit_square(MPI.COMM_SELF, side, side, mesh.CellType.quadrilateral)
domain.geometry.x[:, :2] += skew * domain.geometry.x[:, :1] * domain.geometry.x[:, 1:2]


def sample(order: int, phase: float) -> Any:
    shape = (components,) if components > 1 else ()
    function = fem.Function(fem.functionspace(domain, ("Lagrange", order, shape)))
    function.interpolate(
        lambda x: np.vstack([np.sin(3 * x[0] + phase + c) * np.cos(2 * x[1]) for c in range(components)])
    )
    return function


def weak(u: Any, v: Any) -> Any:
    return integrand(u, v, ufl.SpatialCoordinate(domain))


def compiled(density: Any, order: int) -> Any:
    points = max(order, 2) + 2
    return fem.form(density * ufl.dx(metadata={"quadrature_degree": 2 * points - 1}), jit_options=JIT)


def refill(form: Any, assemble: Callable[[Any, Any], object], target: Any, entries: Any) -> float:
    """The fastest of several runs, in microseconds for a cell."""
    times: list[float] = []
    while len(times) < 5 or sum(times) < 0.2:
        start = time.thread_time()
        entries[:] = 0
        assemble(target, form)
        times.append(time.thread_time() - start)
    return min(times) / side**2 * 1e6


def time_residual_and_jacobian() -> None:
    u = sample(degree, 0)
    residual = weak(u, ufl.TestFunction(u.function_space))
    form = compiled(residual, degree)
    vector = fem.assemble_vector(form).array
    print("residual", refill(form, fem.assemble_vector, vector, vector), np.linalg.norm(vector))
    form = compiled(ufl.derivative(residual, u), degree)
    matrix = fem.create_matrix(form)
    print("jacobian", refill(form, fem.assemble_matrix, matrix, matrix.data), np.linalg.norm(matrix.data))


def time_estimator() -> None:
    """One form holds all four parts, so that the functions are evaluated only once."""
    u, z, u2, z2 = sample(degree, 0), sample(degree, 1), sample(degree + 1, 0.25), sample(degree + 1, 1.5)
    hat, constant = (basix.ufl.element(*kind) for kind in (("Q", "quadrilateral", 1), ("DQ", "quadrilateral", 0)))
    space = fem.functionspace(domain, basix.ufl.mixed_element([hat, hat, constant, constant]))
    tests = ufl.TestFunctions(space)

    def adjoint_form(at: Any, adjoint: Any, direction: Any) -> Any:
        placeholder = fem.Function(at.function_space)
        slope = ufl.algorithms.expand_derivatives(ufl.derivative(weak(at, adjoint), at, placeholder))
        return ufl.replace(slope, {placeholder: direction})

    e, e_star = u2 - u, z2 - z
    slopes = weak(u, e_star) + weak(u2, e_star) + adjoint_form(u, z, e) + adjoint_form(u2, z2, e)
    goal = (e[0] if components > 1 else e) * tests[1]
    density = -weak(u, e_star * tests[0]) + goal - adjoint_form(u, z, e * tests[1])
    density += -weak(u, z) * tests[2] + (weak(u, z) - weak(u2, z2) + slopes / 2) * tests[3]
    form = compiled(density, degree + 1)
    vector = fem.assemble_vector(form).array
    microseconds = refill(form, fem.assemble_vector, vector, vector)
    corners = space.dofmap.list
    by_vertex = np.zeros_like(vector)
    by_vertex[corners[:, :4]] = (vector[corners[:, :4]] + vector[corners[:, 4:8]]) / 2
    primal, adjoint = (vector[np.unique(part)].sum() for part in (corners[:, :4], corners[:, 4:8]))
    indicators = np.abs(by_vertex).sum() + np.abs(vector[corners[:, 9]]).sum()
    print("estimator", microseconds, primal, adjoint, vector[corners[:, 8]].sum(), indicators)


time_residual_and_jacobian()
time_estimator()
