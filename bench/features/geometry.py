"""Inputs that grow in their shapes, meshes and tags."""

from __future__ import annotations

import math

from inputs import DIFFUSION, Input, feature, lattice, problem, side_of

CUTS = "each condition is tested in every cell, and each cut copies the mesh"


def one_level(text: str, files: dict[str, str] | None = None, command: str = "run") -> Input:
    """One level with its check, so that the work after meshing is in proportion to the mesh.

    `solve` takes a lower degree on a larger mesh, which hides growth. It serves where it has work of its own.
    """
    return Input(
        text, files or {}, command, {"tolerance": 0, "max_levels": 1} if command == "run" else {"max_levels": 1}
    )


def plate(count: int) -> str:
    return f"plate = rectangle(0, 0, {side_of(count) + 1}, {side_of(count) + 1})"


def discs(count: int) -> list[str]:
    return [f"d{k} = disc({x}, {y}, {0.25 + 0.05 * math.sin(k):.4f})" for k, (x, y) in enumerate(lattice(count))]


def drawn(shapes: list[str], domain: str, **sections: str | list[str]) -> Input:
    return one_level(problem(shapes=shapes, mesh=f"domain = {domain}", **sections))


def wavy_outline(count: int) -> list[str]:
    angles = [2 * math.pi * k / count for k in range(count)]
    return [
        f"{(1 + 0.1 * math.cos(5 * a)) * math.cos(a)!r}, {(1 + 0.1 * math.cos(5 * a)) * math.sin(a)!r}" for a in angles
    ]


@feature(100, also=("c++", "python"))
def holes(count: int) -> Input:
    return drawn([plate(count), *discs(count)], " - ".join(["plate", *(f"d{k}" for k in range(count))]))


@feature(100)
def repeated_holes(count: int) -> Input:
    return drawn(
        [f"plate = rectangle(0, 0, {count // 10 + 1}, 11)"],
        f"plate - repeated(disc(1, 1, 0.3), {count // 10}, 10, 1, 1)",
    )


@feature(90, also=("c++",))
def chained_cuts(count: int) -> Input:
    cuts = [f"s{k + 1} = s{k} - d{k}" for k in range(count)]
    return drawn([plate(count), "s0 = plate", *discs(count), *cuts], f"s{count}")


@feature(90)
def chained_unions(count: int) -> Input:
    """Each disc overlaps the one before."""
    unions = [f"s{k + 1} = s{k} + disc({k + 1}, {0.2 * math.sin(k):.4f}, 0.8)" for k in range(count)]
    return drawn(["s0 = disc(0, 0, 0.8)", *unions], f"s{count}")


@feature(45)
def chained_parts_with_holes(count: int) -> Input:
    """Unions and cuts take turns, along a row."""
    steps = [f"t{k} = s{k} + disc({k + 1}, 1, 0.4)\ns{k + 1} = t{k} - disc({k + 1}, 1.1, 0.2)" for k in range(count)]
    return drawn([f"s0 = rectangle(0, 0, {count + 1}, 1)", *steps], f"s{count}")


@feature(50)
def inclusions(count: int) -> Input:
    """Each is a region with a coefficient of its own."""
    terms = "".join(f"\n  + integral({1 + k % 7}*{DIFFUSION}, d{k})" for k in range(count))
    return drawn([plate(count), *discs(count)], "plate", equation=f"residual = integral({DIFFUSION} - v){terms}")


@feature(100)
def slits(count: int) -> Input:
    lines = [f"line({x - 0.3}, {y - 0.1}, {x + 0.3}, {y + 0.1})" for x, y in lattice(count)]
    return drawn([plate(count)], "\n  - ".join(["plate", *lines]))


@feature(100)
def fillets(count: int) -> Input:
    teeth = count // 4
    comb = f"comb = rectangle(0, 0, {2 * teeth + 1}, 2) - repeated(rectangle(1, 1, 2, 3), {teeth}, 1, 2, 0)"
    return drawn([comb], "rounded(comb, 0.2)")


@feature(100, also=("c++",))
def polygon_corners(count: int) -> Input:
    return one_level(problem(mesh="polygon = " + ",\n  ".join(wavy_outline(count))))


@feature(200, also=("c++",))
def spline_points(count: int) -> Input:
    text = problem(shapes='part = spline("points.csv")', mesh="domain = part")
    return one_level(text, {"points.csv": "\n".join(wavy_outline(count))})


@feature(100)
def measured_spline_points(count: int) -> Input:
    """The points scatter, so that the mesh needs them all."""
    polar = [(count + 0.5 * math.sin(k * k), 2 * math.pi * k / count) for k in range(count)]
    rows = (f"{r * math.cos(a):.4f}, {r * math.sin(a):.4f}" for r, a in polar)
    return one_level(spline_points(3).text, {"points.csv": "\n".join(rows)})


@feature(50)
def curved_sides(count: int) -> Input:
    """Each side of a polygon is bent onto a circle of its own."""
    turn = 2 * math.pi / count
    corners = ",\n  ".join(f"{math.cos(k * turn)!r}, {math.sin(k * turn)!r}" for k in range(count))
    centre = math.cos(turn / 2) - 2 * math.sin(turn / 2)
    radius = math.sqrt(5) * math.sin(turn / 2)
    centres = [(centre * math.cos((k + 0.5) * turn), centre * math.sin((k + 0.5) * turn)) for k in range(count)]
    circles = [f"side{k + 1} = circle({x!r}, {y!r}, {radius!r})" for k, (x, y) in enumerate(centres)]
    return one_level(problem(mesh=f"polygon = {corners}", curves=circles))


@feature(10)
def holes_by_a_condition(count: int) -> Input:
    side = side_of(count)
    without = "without = sin(pi*x)^2 + sin(pi*y)^2 > 1.5"
    return one_level(problem(mesh=f"rectangle = 0, 0, {side}, {round(count / side)}\n{without}"))


@feature(15)
def curve_lobes(count: int) -> Input:
    definitions = [f"r(s) = {count} + 0.5*cos({count}*s)", "X(s) = r(s)*cos(s)", "Y(s) = r(s)*sin(s)"]
    return drawn(["part = curve(X, Y, 0, 2*pi)"], "part", definitions=definitions)


@feature(1000)
def grid_lines(count: int) -> Input:
    lines = ", ".join(f"{k + 0.3 * math.sin(k):.4f}" for k in range(count + 1))
    return one_level(problem(mesh=f"grid_x = {lines}\ngrid_y = 0, 1, 2"))


@feature(2000)
def coarse_cells(count: int) -> Input:
    return one_level(problem(mesh=f"rectangle = 0, 0, 1, 1\ncells = {side_of(count)}, {side_of(count)}"))


@feature(200)
def periodic_edges(count: int) -> Input:
    mesh = f"rectangle = 0, 0, 4, {count}\ncells = 4, {count}"
    return one_level(problem(mesh=mesh, periodic="left = right", dirichlet="u on top, bottom = 0"))


def gmsh_file(side: int, has_triangles: bool, groups: int = 1) -> str:
    """A distorted grid in format 2.2, whose cells are dealt out to the groups in runs."""
    nodes = [
        f"{1 + i + (side + 1) * j} {i + 0.2 * math.sin(j):.6f} {j + 0.2 * math.sin(i):.6f} 0"
        for j in range(side + 1)
        for i in range(side + 1)
    ]
    cells: list[str] = []
    for k in range(side * side):
        a = 1 + k + k // side
        b, c, d = a + 1, a + side + 2, a + side + 1
        tags = f"2 {1 + k * groups // (side * side)} 1"
        cells += [f"2 {tags} {a} {b} {c}", f"2 {tags} {a} {c} {d}"] if has_triangles else [f"3 {tags} {a} {b} {c} {d}"]
    sections = {
        "PhysicalNames": [f'2 {k + 1} "g{k}"' for k in range(groups)],
        "Nodes": nodes,
        "Elements": [f"{k + 1} {cell}" for k, cell in enumerate(cells)],
    }
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"]) for name, lines in sections.items()
    )


@feature(2000, also=("c++", "python"))
def gmsh_quadrilaterals(count: int) -> Input:
    return one_level(problem(mesh="file = mesh.msh"), {"mesh.msh": gmsh_file(side_of(count), False)})


@feature(3000)
def gmsh_triangles(count: int) -> Input:
    return one_level(problem(mesh="file = mesh.msh"), {"mesh.msh": gmsh_file(side_of(count // 2), True)}, "solve")


@feature(100)
def gmsh_groups(count: int) -> Input:
    """Each group has nine cells, and a coefficient of its own."""
    terms = "".join(f"\n  + integral({1 + k % 7}*{DIFFUSION}, g{k})" for k in range(count))
    text = problem(mesh="file = mesh.msh", equation=f"residual = -integral(v){terms}")
    return one_level(text, {"mesh.msh": gmsh_file(3 * side_of(count), False, count)})


@feature(50, also=("c++",), reason=CUTS)
def regions(count: int) -> Input:
    """Layers that are stated by conditions, each with a coefficient of its own."""
    terms = "".join(f"\n  + integral({1 + k % 7}*{DIFFUSION}, r{k})" for k in range(count))
    text = problem(
        mesh=f"rectangle = 0, 0, {count}, 2\ncells = 1, 2",
        regions=[f"r{k} = {k} < x < {k + 1}" for k in range(count)],
        equation=f"residual = -integral(v){terms}",
    )
    return one_level(text)


@feature(50)
def regions_in_one_formula(count: int) -> Input:
    coefficient = "\n  + ".join(f"{1 + k % 7}*g{k}" for k in range(count))
    text = problem(mesh="file = mesh.msh", equation=f"residual = integral(({coefficient})*{DIFFUSION} - v)")
    return one_level(text, gmsh_groups(count).files)


@feature(30)
def regions_under_solve(count: int) -> Input:
    """Inclusions that are named in one union, for the source."""
    union = ", ".join(f"d{k}" for k in range(count))
    text = inclusions(count).text.replace(" - v)", f") - integral(v, {union})")
    return one_level(text, command="solve")


@feature(50, reason=CUTS)
def boundary_parts(count: int) -> Input:
    """Each has Dirichlet data of its own."""
    text = problem(
        mesh=f"rectangle = 0, 0, {2 * count}, 2\ncells = {count}, 2",
        boundaries=[f"b{k} = y < 0.001 and {2 * k} < x < {2 * k + 1}" for k in range(count)],
        dirichlet=[f"u on b{k} = {1 + k % 7}" for k in range(count)],
    )
    return one_level(text)


@feature(50, reason=CUTS)
def interfaces(count: int) -> Input:
    """Each carries a load."""
    terms = "".join(f"\n  - integral({1 + k % 7}*v, i{k})" for k in range(count))
    text = problem(
        mesh=f"rectangle = 0, 0, {2 * count}, 2\ncells = {count}, 2",
        interfaces=[f"i{k} = abs(x - {2 * k + 1}) < 1e-6" for k in range(count)],
        equation=f"residual = integral({DIFFUSION}){terms}",
    )
    return one_level(text)


@feature(100)
def named_points(count: int) -> Input:
    """Each is a vertex of the mesh, with Dirichlet data."""
    points = [
        f"p{k} = {x + 0.2 * math.sin(k):.4f}, {y + 0.2 * math.cos(k):.4f}" for k, (x, y) in enumerate(lattice(count))
    ]
    text = problem(
        shapes="plate = disc(0, 0, " + f"{2 * side_of(count) + 2})",
        mesh="domain = plate",
        points=points,
        dirichlet=["u on boundary = 0", *(f"u on p{k} = 1" for k in range(count))],
    )
    return one_level(text)


@feature(10)
def followed_borders(count: int) -> Input:
    """The coefficient jumps on circles, which the mesh must find and follow."""
    side = side_of(count)
    coefficient = "if(sin(pi*x)^2 + sin(pi*y)^2 > 1.5, 10, 1)"
    text = problem(
        mesh=f"rectangle = 0, 0, {side}, {round(count / side)}",
        equation=f"residual = integral({coefficient}*{DIFFUSION} - v)",
    )
    return one_level(text, command="solve")


@feature(300)
def steep_data_on_curved_cells(count: int) -> Input:
    """A front crosses the curved cells of a disc. The size is the radius over the front's width."""
    definitions = f"exact = tanh({count / 10}*((x - 0.1)^2 + y^2 - 0.36))"
    text = problem(
        definitions=definitions,
        mesh="disc = 0, 0, 1",
        equation=f"residual = integral({DIFFUSION} + div(grad(exact))*v)",
        dirichlet="u on boundary = exact",
    )
    return Input(text, options={"digits": 6})


@feature(100)
def check_and_drawing(count: int) -> Input:
    """`pudwr check`, which describes and draws every tag."""
    source = inclusions(count)
    return Input(source.text, command="check", options={})
