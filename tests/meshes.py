"""Structured meshes of every element type, and a plate solved by CalculiX."""

import subprocess
from itertools import permutations, product

import numpy as np

from hcfrep.models.part import Mesh
from hcfrep.models.part.elements import ELEMENTS
from hcfrep.models.stress import stress_tensor

CALCULIX = {
    "tetra": "C3D4",
    "tetra10": "C3D10",
    "wedge": "C3D6",
    "wedge15": "C3D15",
    "hexahedron": "C3D8",
    "hexahedron20": "C3D20",
}


def grid(kind, counts, place=lambda u, v, w: (u, v, w)):
    """Points and cells that fill the unit cube, which `place` maps to the part."""
    x, y, z = np.eye(3)
    pieces = [(0, [x, y, z])]  # the origin and edge vectors of each element in a box
    if kind.startswith("wedge"):
        pieces.append((x + y, [-x, -y, z]))
    if kind.startswith("tetra"):
        paths = [np.cumsum(steps, axis=0) for steps in permutations([x, y, z])]
        pieces = [(0, path if np.linalg.det(path) > 0 else path[::-1]) for path in paths]
    local = np.array([origin + ELEMENTS[kind].nodes @ edges for origin, edges in pieces])
    boxes = np.array(list(product(*map(range, counts))))
    unit, nodes = np.unique(
        (boxes[:, None, None] + local).reshape(-1, 3), axis=0, return_inverse=True
    )
    points = np.stack(np.broadcast_arrays(*place(*(unit / counts).T)), axis=1)
    return points, {kind: nodes.reshape(-1, local.shape[1])}


def loaded(kind, counts, place, stress, **options):
    """A mesh whose nodes carry the components that `stress(x, y, z)` names."""
    points, cells = grid(kind, counts, place)
    tensors = np.broadcast_to(stress_tensor(**stress(*points.T)), (len(points), 6))
    return Mesh(points, cells, tensors, **options)


def quarter_plate(side):
    """A square from the origin, 1 mm thick, less a quarter circle of radius 1 mm there."""

    def place(u, v, w):
        cos, sin = np.cos(v * np.pi / 2), np.sin(v * np.pi / 2).round(15)
        radius = (side / np.maximum(cos, sin)) ** u
        return radius * cos.round(15), radius * sin, w

    return place


def mesh_cards(kind, points, cells):
    """The lines of a CalculiX deck that define the nodes, and the elements as the set ALL."""
    lines = [
        "*NODE",
        *(f"{n}, {a:.10g}, {b:.10g}, {c:.10g}" for n, (a, b, c) in enumerate(points, 1)),
    ]
    lines.append(f"*ELEMENT, TYPE={CALCULIX[kind]}, ELSET=ALL")
    for number, nodes in enumerate(cells + 1, 1):
        lines += data_lines([number, *nodes])
    return lines


def data_lines(numbers):
    """CalculiX takes 16 entries on a line."""
    words = [str(number) for number in numbers]
    rows = [", ".join(words[i : i + 16]) for i in range(0, len(words), 16)]
    return ",\n".join(rows).splitlines()


def solve_plate(folder, kind, counts, side, *, fixed_x):
    """Stretch a quarter plate along y in plane strain, by about 100 MPa; return the .frd file.

    With x fixed at 0 the circle is a central hole; with x fixed at `side`, a notch in each edge.
    """
    points, cells = grid(kind, counts, quarter_plate(side))
    x, y, z = points.T
    young, poisson = 200_000, 0.3
    held = [(x, fixed_x, 1, 0), (y, 0, 2, 0), (z, 0, 3, 0), (z, 1, 3, 0)]
    held.append((y, side, 2, 100 * side * (1 - poisson**2) / young))
    lines = mesh_cards(kind, points, cells[kind])
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{young}, {poisson}"]
    lines += ["*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL", "*STEP", "*STATIC", "*BOUNDARY"]
    for along, at, axis, move in held:
        lines += [
            f"{n + 1}, {axis}, {axis}, {move:.10g}" for n in np.flatnonzero(np.isclose(along, at))
        ]
    lines += ["*EL FILE", "S, E", "*EL PRINT, ELSET=ALL", "EVOL", "*END STEP", ""]
    (folder / "plate.inp").write_text("\n".join(lines))
    subprocess.run(["ccx", "plate"], cwd=folder, check=True, capture_output=True)
    return folder / "plate.frd"
