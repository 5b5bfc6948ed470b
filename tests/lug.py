"""A made-up lug with a pressed-in bush, solved by CalculiX.

``python -m tests.lug`` rewrites lug.frd and lug.nam in data/examples. The bore is about the z axis,
and the pin pulls along y. The model is the quarter with x ≥ 0 and z ≥ 0.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from hcfrep.resources import DATA
from tests.meshes import data_lines, grid, mesh_cards

BORE_RADIUS_MM = 10
EYE_RADIUS_MM = 22
THICKNESS_MM = 16
TAPER_DEGREES = 20
FLANK_MM = 20
FILLET_RADIUS_MM = 6
FOOT_CORNER_MM = np.array([34, -46])
ZONE_DEPTH_MM = 5
FIT_PRESSURE_MPA = 15
PIN_FORCE_N = 10_000
KIND = "hexahedron20"
ACROSS = 7  # elements from the bore, or from the fillet, to the far side
LAYERS = 3


def direction(degrees):
    return np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], axis=-1)


NECK = EYE_RADIUS_MM * direction(-TAPER_DEGREES) + FLANK_MM * direction(-90 - TAPER_DEGREES)
FILLET_CENTRE = NECK + FILLET_RADIUS_MM * direction(-TAPER_DEGREES)


def arc(radius, start, end, centre=0):
    return lambda v: centre + radius * direction(start + (end - start) * v)


def line(start, end):
    return lambda v: start + np.outer(v, np.subtract(end, start))


def graded(u):
    """Small elements near u = 0."""
    return 0.25 * u + 0.75 * u**2


def outline():
    """Blocks of the section: a curve on the bore or the fillet, one opposite, and a count."""
    bore, eye, fillet = BORE_RADIUS_MM, EYE_RADIUS_MM, FILLET_RADIUS_MM
    flank_top = eye * direction(-TAPER_DEGREES)
    neck_middle = np.array([0, NECK[1]])
    fillet_end = FILLET_CENTRE - [0, fillet]
    width, bottom = FOOT_CORNER_MM
    below_fillet = [fillet_end[0], bottom]
    return [
        (arc(bore, 0, 90), arc(eye, 0, 90), 12),
        (arc(bore, -TAPER_DEGREES, 0), arc(eye, -TAPER_DEGREES, 0), 4),
        (arc(bore, -55, -TAPER_DEGREES), line(NECK, flank_top), 6),
        (arc(bore, -90, -55), lambda v: line(NECK, neck_middle)(graded(1 - v)), ACROSS),
        (arc(fillet, 180 - TAPER_DEGREES, 230, FILLET_CENTRE), line(neck_middle, [0, bottom]), 7),
        (arc(fillet, 230, 270, FILLET_CENTRE), line([0, bottom], below_fillet), 3),
        (line(fillet_end, [width, fillet_end[1]]), line(below_fillet, FOOT_CORNER_MM), 3),
    ]


def block(near, far, counts):
    def place(u, v, w):
        x, y = (near(v) + graded(u)[:, None] * (far(v) - near(v))).T
        return x, y, THICKNESS_MM / 2 * (1.5 * w - 0.5 * w**2)

    points, cells = grid(KIND, counts, place)
    return points[cells[KIND]]


def mesh(refinement):
    """The points, and the nodes of each element. Blocks share the nodes on their edges."""
    blocks = [
        block(near, far, refinement * np.array([ACROSS, along, LAYERS]))
        for near, far, along in outline()
    ]
    positions = np.concatenate(blocks).round(6) + 0.0
    points, nodes = np.unique(positions.reshape(-1, 3), axis=0, return_inverse=True)
    return points, nodes.reshape(positions.shape[:2])


def zone_cards(points, cells):
    centres = points[cells].mean(axis=1)[:, :2]
    bore = np.linalg.norm(centres, axis=1) < BORE_RADIUS_MM + ZONE_DEPTH_MM
    fillet = np.linalg.norm(centres - FILLET_CENTRE, axis=1) < FILLET_RADIUS_MM + ZONE_DEPTH_MM
    lines = ["** The zones of the made-up lug, as element sets of CalculiX"]
    for name, inside in {"bore": bore, "fillet": fillet, "body": ~bore & ~fillet}.items():
        lines += [f"*ELSET, ELSET={name}", *data_lines(np.flatnonzero(inside) + 1)]
    return lines


def step_cards(points, cells, pin_force_n):
    """The bush presses evenly on the bore, and the pin as a cosine on its upper half."""
    faces = points[cells[:, [0, 3, 4, 7]]]  # CalculiX's face 6
    on_bore = np.isclose(np.linalg.norm(faces[..., :2], axis=2), BORE_RADIUS_MM).all(axis=1)
    x, y, _ = faces[on_bore].mean(axis=1).T
    peak_mpa = 2 * pin_force_n / (np.pi * BORE_RADIUS_MM * THICKNESS_MM)
    pressures = FIT_PRESSURE_MPA + peak_mpa * np.maximum(y / np.hypot(x, y), 0)
    loads = zip(np.flatnonzero(on_bore) + 1, pressures, strict=True)
    lines = ["*STEP", "*STATIC", "*DLOAD", *(f"{n}, P6, {p:.8g}" for n, p in loads)]
    return [*lines, "*ELEMENT OUTPUT", "S, NOE", "*END STEP"]


def solve_lug(folder, refinement=1):
    """Write lug.inp and lug.nam, solve the two steps, and return lug.frd, which is binary."""
    points, cells = mesh(refinement)
    lines = ["*HEADING", "Simulated: a made-up lug of cast aluminium, in mm and MPa"]
    lines += [*mesh_cards(KIND, points, cells), "*INCLUDE, INPUT=lug.nam"]
    lines += ["*MATERIAL, NAME=ALUMINIUM", "*ELASTIC", "72000, 0.33"]
    lines += ["*SOLID SECTION, ELSET=ALL, MATERIAL=ALUMINIUM", "*BOUNDARY"]
    for axis, position in enumerate([0, FOOT_CORNER_MM[1], 0], 1):
        held = np.flatnonzero(points[:, axis - 1] == position) + 1
        lines += [f"{node}, {axis}, {axis}" for node in held]
    lines += step_cards(points, cells, 0) + step_cards(points, cells, PIN_FORCE_N)
    (folder / "lug.nam").write_text("\n".join([*zone_cards(points, cells), ""]))
    (folder / "lug.inp").write_text("\n".join([*lines, ""]))
    subprocess.run(["ccx", "lug"], cwd=folder, check=True, capture_output=True)
    return folder / "lug.frd"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        result = solve_lug(Path(name))
        for path in (result, result.with_suffix(".nam")):
            shutil.copy(path, DATA / "examples")
