"""Inputs that grow in their formulas, fields, goals, outputs and runs."""

from __future__ import annotations

import math

from inputs import DIFFUSION, Input, feature, problem, scattered, side_of

SMOOTH = f"residual = integral({DIFFUSION} + u*v - (2 + x*y)*v)"
FINE_MESH = "rectangle = 0, 0, 1, 1\ncells = 32, 32"


def insulated(**sections: str | list[str]) -> Input:
    """A problem without singularities, whose mesh therefore depends little on the goals."""
    plain: dict[str, str | list[str]] = {"equation": SMOOTH, "dirichlet": ""}
    return Input(problem(**{**plain, **sections}))


def with_source(source: str, **sections: str | list[str]) -> Input:
    return insulated(equation=f"residual = integral({DIFFUSION} + u*v - ({source})*v)", **sections)


def transient(source: str, end: float, **sections: str | list[str]) -> Input:
    plain: dict[str, str | list[str]] = {
        "mesh": "rectangle = 0, 0, 1, 1",
        "dirichlet": "u on left = 0",
        "time": f"end = {end}",
    }
    plain["equation"] = f"residual = integral(dt(u)*v + {DIFFUSION} - ({source})*v)"
    text = problem(**{**plain, **sections})
    return Input(text, options={"digits": 4})


@feature(60, also=("c++", "python"))
def point_goals(count: int) -> Input:
    return insulated(goals=[f"g{k} = u({x:.5f}, {y:.5f})" for k, (x, y) in enumerate(scattered(count))])


@feature(60, also=("c++",))
def integral_goals(count: int) -> Input:
    return insulated(goals=[f"g{k} = integral(exp({k / count:.5f}*x)*u)" for k in range(count)])


@feature(30)
def goals_under_run(count: int) -> Input:
    return Input(point_goals(count).text, command="run", options={"tolerance": 0, "max_dofs": 2000})


@feature(30, reason="each goal has an adjoint, and the mesh grows with the goals")
def goals_on_regions(count: int) -> Input:
    return insulated(
        mesh=f"rectangle = 0, 0, {count}, 1\ncells = {count}, 1",
        regions=[f"r{k} = {k} < x < {k + 1}" for k in range(count)],
        goals=[f"g{k} = integral(u, r{k})" for k in range(count)],
    )


@feature(10)
def reactions(count: int) -> Input:
    """Through the parts of one side, on a mesh that does not grow."""
    text = problem(
        mesh="rectangle = 0, 0, 200, 4\ncells = 200, 4",
        boundaries=[f"b{k} = y < 0.001 and {200 * k // count} < x < {200 * (k + 1) // count}" for k in range(count)],
        goals=[f"g{k} = reaction(u, b{k})" for k in range(count)],
    )
    return Input(text, command="run", options={"tolerance": 0, "max_levels": 1})


@feature(10)
def maxima(count: int) -> Input:
    points = enumerate(scattered(count))
    return insulated(goals=[f"g{k} = maximum(u - (x - {x:.5f})^2 - (y - {y:.5f})^2)" for k, (x, y) in points])


@feature(100)
def terms_of_a_goal(count: int) -> Input:
    """A misfit: the sum of squares at many sensors."""
    return insulated(goals="misfit = " + "\n  + ".join(f"(u({x:.5f}, {y:.5f}) - 1)^2" for x, y in scattered(count)))


@feature(190, also=("c++",))
def definitions(count: int) -> Input:
    """The source is the sum of them all."""
    entries = [f"f{k} = cos({k / count:.5f}*x + y)" for k in range(count)]
    return with_source("\n  + ".join(f"f{k}" for k in range(count)), definitions=entries)


@feature(30)
def nested_definitions(count: int) -> Input:
    """Each uses the one before, and the first uses the field."""
    entries = ["f0 = u", *(f"f{k + 1} = sin(f{k})" for k in range(count))]
    return with_source(f"2 + x - 0.1*f{count}", definitions=entries)


@feature(100)
def point_loads(count: int) -> Input:
    loads = "".join(f"\n  - v({x:.5f}, {y:.5f})" for x, y in scattered(count))
    text = problem(equation=f"residual = integral({DIFFUSION}){loads}")
    return Input(text, command="run", options={"tolerance": 0, "max_dofs": 2000})


@feature(2, also=("c++",))
def fields(count: int) -> Input:
    """Species that each decay into the next."""
    terms = [
        f"integral(dot(grad(u{k}), grad(v{k})) + (u{k} - {f'u{k - 1}' if k else '2 - x*y'})*v{k})" for k in range(count)
    ]
    text = problem(
        mesh="rectangle = 0, 0, 1, 1\ncells = 8, 8",
        fields=[f"u{k} = scalar, test v{k}" for k in range(count)],
        equation="residual = " + "\n  + ".join(terms),
        dirichlet="",
        goals=f"last = integral(x*u{count - 1})",
    )
    return Input(text)


@feature(3)
def numbers(count: int) -> Input:
    """Electrodes of unknown voltage."""
    return insulated(
        mesh=f"rectangle = 0, 0, {2 * count}, 1\ncells = {2 * count}, 1",
        boundaries=[f"b{k} = y < 0.001 and {2 * k} < x < {2 * k + 1}" for k in range(count)],
        fields=["u = scalar, test v", *(f"U{k} = number, test W{k}" for k in range(count))],
        equation=SMOOTH + "".join(f" - W{k}" for k in range(count)),
        dirichlet=[f"u on b{k} = U{k}" for k in range(count)],
    )


@feature(2, reason="each is one more field and one more goal, and each goal has an adjoint of all fields")
def sensitivities(count: int) -> Input:
    return with_source(
        " + ".join(f"p{k}*cos({(k + 1) / count:.4f}*x)" for k in range(count)),
        mesh="rectangle = 0, 0, 1, 1\ncells = 8, 8",
        definitions=[f"p{k} = 1" for k in range(count)],
        goals=["total = integral(u^2)", *(f"s{k} = sensitivity(total, p{k})" for k in range(count))],
    )


@feature(3)
def constraints(count: int) -> Input:
    """A strip sags onto one support for each."""
    text = problem(
        mesh=f"rectangle = 0, 0, {count}, 1\ncells = {2 * count}, 1",
        regions=[f"r{k} = {k} < x < {k + 1}" for k in range(count)],
        equation=f"residual = integral({DIFFUSION} + u*v + v)",
        constraints=[f"c{k} = u >= -0.9 - 0.3*sin(pi*x)^2 on r{k}" for k in range(count)],
        dirichlet="",
    )
    return Input(text)


@feature(4, also=("c++",), reason="each mode has its own solves, on a mesh that must resolve the highest")
def eigenvalues(count: int) -> Input:
    """The first so many, in one run."""
    text = problem(
        mesh="rectangle = 0, 0, 1.37, 1",
        fields=["u = scalar, test v", f"lam = eigenvalue(1 to {count})"],
        equation=f"residual = integral({DIFFUSION} - lam*u*v)",
        goals="tone = sqrt(lam)",
    )
    return Input(text)


@feature(10, reason="the mesh must resolve the mode, and its many close neighbours")
def eigenvalue_index(count: int) -> Input:
    """One eigenvalue with so high a number."""
    return Input(eigenvalues(count).text.replace(f"1 to {count}", str(count)))


def table(count: int, noise: float = 0) -> dict[str, str]:
    rows = (
        f"{k / (count - 1)!r},{2 + math.sin(3 * k / (count - 1)) + noise * math.sin(k * k)!r}" for k in range(count)
    )
    return {"table.csv": "\n".join(rows)}


@feature(40_000, also=("c++", "python"))
def table_rows_in_space(count: int) -> Input:
    return Input(with_source("f(x)", tables='f = "table.csv"').text, table(count))


@feature(40_000)
def table_rows_of_a_field(count: int) -> Input:
    equation = f"residual = integral(f(u)*{DIFFUSION} - v)"
    return Input(problem(tables='f = "table.csv"', equation=equation), table(count))


@feature(200)
def noisy_rows_in_time(count: int) -> Input:
    return Input(transient("f(t)", 1, tables='f = "table.csv"').text, table(count, 0.1))


@feature(3000)
def table_rows_in_the_file(count: int) -> Input:
    rows = ",\n".join(f"[{k / (count - 1):.7f}, {2 + math.sin(3 * k / count):.7f}]" for k in range(count))
    return with_source("f(x)", tables=f"f = [{rows}]")


@feature(50)
def tables(count: int) -> Input:
    entries = [f"f{k} = [[0, {1 + k % 7}], [0.5, 2], [1, {k}]]" for k in range(count)]
    return with_source("\n  + ".join(f"f{k}(x)" for k in range(count)), tables=entries)


@feature(20, also=("python",))
def outputs(count: int) -> Input:
    return insulated(mesh=FINE_MESH, outputs=[f"o{k} = {k + 1}*x*u + grad(u)[0]" for k in range(count)])


@feature(10, also=("python",))
def profiles(count: int) -> Input:
    return insulated(
        mesh=FINE_MESH,
        outputs=[f"p{k} = along(u, 0, {x:.5f}, 1, {y:.5f})" for k, (x, y) in enumerate(scattered(count))],
    )


@feature(500)
def cells_along_profiles(count: int) -> Input:
    text = problem(
        mesh=f"rectangle = 0, 0, {count}, 2\ncells = {count}, 2",
        outputs=[f"across = along(u, 0, 0.1, {count}, 1.9)", "rim = along(dot(grad(u), normal), boundary)"],
    )
    return Input(text, command="run", options={"tolerance": 0, "max_levels": 1})


@feature(20, also=("c++", "python"))
def time_span(count: int) -> Input:
    """So many periods of the source."""
    return transient("1 + sin(2*pi*t)", count, goals="dose = time_integral(integral(u^2))")


@feature(100)
def cells_in_time(count: int) -> Input:
    """With a VTU file for each of about 100 instants."""
    text = transient("1", 1, mesh=f"rectangle = 0, 0, 1, 1\ncells = {side_of(count)}, {side_of(count)}").text
    return Input(text, command="run", options={"tolerance": 0, "max_levels": 1})


@feature(10)
def switches_in_time(count: int) -> Input:
    return transient("if(sin(pi*t) > 0, 1, 0)", count, goals="dose = time_integral(integral(u^2))")


@feature(10, reason="each instant ends a step, and each step serves all goals")
def goals_in_time(count: int) -> Input:
    return transient("1", 1, goals=[f"g{k} = at_time(integral(u), {(k + 1) / count})" for k in range(count)])


def swept(count: int, **options: str | float) -> Input:
    text = with_source("k + x*y", definitions="k = 1").text
    return Input(text, options={"digits": 3, "sweep": f"k=1:2:{count}", **options})


@feature(20, also=("c++", "python"))
def sweep_values(count: int) -> Input:
    return swept(count)


@feature(10)
def sweep_values_in_jobs(count: int) -> Input:
    return swept(count, jobs=1)


@feature(3)
def compared_runs(count: int) -> Input:
    values = ",".join(f"{0.3 + 0.1 * k / count:.4f}" for k in range(count))
    return Input(problem(), command="run", options={"tolerance": 0, "max_dofs": 2000, "compare": f"fraction={values}"})


@feature(1)
def unknowns_to_find(count: int) -> Input:
    points = scattered(count)
    conditions = " and ".join(f"g{k} + p{k} == 3" for k in range(count))
    return with_source(
        " + ".join(f"p{k}*cos({(k + 1) / count:.4f}*x)/{count}" for k in range(count)),
        definitions=[f"p{k} = 1" for k in range(count)],
        goals=[f"g{k} = u({x:.5f}, {y:.5f})" for k, (x, y) in enumerate(points)],
        find=[*(f"p{k} = 0, 5" for k in range(count)), f"such_that = {conditions}"],
    )


def one_fine_level(count: int, **options: str | float) -> Input:
    side = round(math.sqrt(count) / 4)
    text = problem(mesh=f"rectangle = 0, 0, 1, 1\ncells = {side}, {side}\nrefine = 2")
    return Input(text, command="run", options={"tolerance": 0, "max_levels": 1, **options})


@feature(10_000, also=("python",))
def report_and_vtu(count: int) -> Input:
    """One level of so many unknowns, on which writing takes a large share."""
    return one_fine_level(count)


@feature(10_000, also=("c++", "python"))
def unknowns_under_run(count: int) -> Input:
    text = problem(mesh="polygon = 0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2")
    return Input(text, command="run", options={"tolerance": 0, "max_dofs": count})


@feature(3000)
def vtu_of_every_level(count: int) -> Input:
    source = unknowns_under_run(count)
    return Input(source.text, command="run", options={**source.options, "vtu_every_level": ""})


@feature(2000)
def guaranteed_bounds(count: int) -> Input:
    source = unknowns_under_run(count)
    return Input(source.text, command="run", options={**source.options, "guaranteed": ""})
