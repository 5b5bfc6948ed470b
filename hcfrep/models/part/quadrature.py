"""The failure probability of a mesh, integrated inside its elements."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from hcfrep.arrays import Floats, Indices
from hcfrep.display import with_progress
from hcfrep.models.material import Material, Mechanism
from hcfrep.models.part.assessment import Assessment, combine_mechanisms
from hcfrep.models.part.checks import check_case, with_mean
from hcfrep.models.part.elements import rule
from hcfrep.models.part.integral import Integral, Sampler, integrate_adaptively, integrate_points
from hcfrep.models.part.levels import Levels
from hcfrep.models.part.mesh import CELLS_AT_ONCE, Mesh, Patch
from hcfrep.models.part.points import StressPoints, cycle_stress, needs_points
from hcfrep.models.part.table import fibre_of, sum_elements
from hcfrep.models.roots import TINY
from hcfrep.models.stress import blocks

_ORDERS = (2, 4, 6, 9, 14, 22, 32)  # Gauss points a direction, level by level
_STEEP = 40.0  # about the slope of the hazard of a pore population, at a probability of 1e-6
_MOST_JUDGED = 20_000  # the riskiest elements, on which the coarseness of a mesh is judged


def assess_mesh(
    mesh: Mesh,
    material: Material,
    *,
    ratio: float = -1.0,
    load: float = 1.0,
    copies: float = 1,
    progress: bool | None = None,
    mean_mpa: ArrayLike | None = None,
) -> Assessment:
    """The failure probability of a mesh: :func:`assess_part`, integrated inside the elements.

    Nodal stresses are interpolated to Gauss points, whose number rises in the elements that carry
    the risk until the hazard settles to 1 part in 10⁴. That leaves the error of the mesh itself: a
    warning says when its elements are too large for the modulus.

    Parameters
    ----------
    mesh
        The elements and their stress amplitudes.
    material
        The mechanisms, as :func:`load_material` reads them from a file.
    ratio
        The load ratio R, the minimum stress over the maximum. It must be below 1.
    load
        A multiplier of the stresses.
    copies
        How many times the field occurs in the part, such as 2 for a half model. An axisymmetric
        slice is multiplied into its ring, unless ``copies`` is a whole number of rings already.
    progress
        Whether a long run shows a progress bar; by default, only in a terminal.
    mean_mpa
        A static stress in MPa, which is the middle of the cycle: shaped as the mesh's stresses.
        ``load`` and the load factors leave it alone. It takes the place of ``ratio``.

    Returns
    -------
    Assessment
        The probability, each mechanism's share, and where the risk sits.

    Examples
    --------
    >>> from hcfrep.models.material import VonMises
    >>> from hcfrep.models.stress import stress_tensor
    >>> steel = Material([VonMises(modulus=2, scale_mpa=390, reference_volume_mm3=1)])
    >>> corners = [[0, 0, 0], [3, 0, 0], [0, 2, 0], [0, 0, 1]]
    >>> mesh = Mesh(corners, {"tetra": [[0, 1, 2, 3]]}, stress_tensor(xx=[90, 90, 90, 100]))
    >>> round(assess_mesh(mesh, steel).mechanisms[0].effective_volume_mm3, 4)
    0.856
    """
    check_case(material, ratio, load, copies, has_mean=mean_mpa is not None)
    tensors = with_mean(mesh.stress_mpa, mean_mpa)
    at_nodes = mesh._at_nodes(tensors)
    volume = mesh.volume_mm3
    integrals = []
    notes = []
    if mesh.slice_degrees:
        ring = 360 / mesh.slice_degrees
        if copies % ring:
            copies *= ring
        else:
            notes.append(
                f"The {copies:g} copies are taken to include the {ring:g} slices of the ring."
            )
    for mechanism in material.mechanisms:
        keeps_points = needs_points(material, mechanism, tensors)
        if mesh.at == "nodes":
            nodal = _NodalField(mesh, mechanism, tensors, ratio, progress)
            integral = nodal.integrate_points(load) if keeps_points else nodal.integrate()
        else:
            size = mesh.area_mm2 if mechanism.on_surface else volume
            if keeps_points:
                integral = integrate_points(StressPoints(mechanism, ratio, load, tensors, size))
            else:
                integral = sum_elements(mechanism, tensors, size, mesh.fibre, ratio, progress)
        integrals.append(integral)
        notes += _coarse_mesh_warning(mesh, mechanism, integral, at_nodes, ratio, load)
    return combine_mechanisms(
        material, integrals, notes, ratio, load, copies, mesh.fibre, volume, progress
    )


def _fibre(mesh: Mesh, elements: Indices) -> Floats | None:
    """Directions that broadcast against stresses of shape (element, point, 6)."""
    directions = fibre_of(mesh.fibre, elements)
    return None if directions is None else directions[..., None, :]


class _NodalField:
    """Nodal stresses over a mechanism's cells or free faces, numbered patch after patch."""

    def __init__(
        self, mesh: Mesh, mechanism: Mechanism, tensors: Floats, ratio: float, progress: bool | None
    ) -> None:
        self.mesh = mesh
        self.mechanism = mechanism
        self.tensors = tensors
        self.ratio = ratio
        self.progress = progress
        if mechanism.on_surface:
            self.patches = mesh._free_faces
            self.size = np.concatenate([mesh._sizes(patch) for patch in self.patches])
            self.counts = [order**2 for order in _ORDERS]
        else:
            self.patches = mesh._solids
            self.size = mesh.volume_mm3
            self.counts = [order**3 for order in _ORDERS]
        # The first level also visits the nodes, with no weight, to find the peak.
        self.counts[0] += max(len(patch.own_nodes) for patch in self.patches)
        self.starts = np.cumsum([0] + [len(patch.nodes) for patch in self.patches])
        self.owners = np.concatenate([patch.owners for patch in self.patches])

    def integrate(self) -> Integral:
        """The integral of a hazard that is a power of the load."""
        bound = self._bounds(1.0)
        integral, _ = self._refine(self.mechanism.modulus, bound, 1.0)
        risk = np.bincount(self.owners, integral.risk, len(self.mesh.volume_mm3))
        return replace(integral, risk=risk.astype(float), peaks_mpa=self._by_element(bound))

    def integrate_points(self, load: float) -> Integral:
        """The integral of any hazard, on Gauss points that serve for other loads too.

        They resolve a power law that is as steep as the hazard, and one as steep as its lower tail.
        """
        bound = self._bounds(load)
        slope = Levels.of(bound, self.size).slope(self.mechanism)
        taken = [self._refine(modulus, bound, load)[1] for modulus in (slope, _STEEP)]
        # The last level that an element took only showed that the one before it was enough.
        level_of = np.maximum(np.maximum(*taken) - 2, 0)
        tensors = []
        weights = []
        owners = []
        for patch, levels in zip(self.patches, np.split(level_of, self.starts[1:-1]), strict=True):
            for level in np.unique(levels):
                cells = patch.select(levels == level)
                gauss = rule(patch.element, patch.corners, _ORDERS[level])
                at_points = gauss.shape @ self.tensors[cells.nodes]
                tensors.append(at_points.reshape(-1, self.tensors.shape[1]))
                weights.append(np.abs(gauss.measure(self.mesh.points_mm[cells.nodes])).ravel())
                owners.append(cells.owners.repeat(len(gauss.weights)))
        points = StressPoints(
            self.mechanism,
            self.ratio,
            load,
            np.concatenate(tensors),
            np.concatenate(weights),
            np.concatenate(owners),
        )
        return integrate_points(points, self._by_element(bound))

    def _refine(self, modulus: float, bound: Floats, load: float) -> tuple[Integral, Indices]:
        name = self.mechanism.name
        sample = self._sampler(load)
        integral, taken = integrate_adaptively(
            name, modulus, bound, self.size, sample, self.counts, self.progress
        )
        return integral, taken.astype(np.intp)

    def _sampler(self, load: float) -> Sampler:
        def sample(index: Indices, level: int) -> tuple[Floats, Floats]:
            stress, weight = np.zeros((2, len(index), self.counts[level]))
            patch_numbers = np.searchsorted(self.starts, index, side="right") - 1
            for number in np.unique(patch_numbers):
                patch = self.patches[number]
                in_patch = patch_numbers == number
                rows = index[in_patch] - self.starts[number]
                cells = patch.nodes[rows]
                gauss = rule(patch.element, patch.corners, _ORDERS[level])
                shape = gauss.shape
                if level == 0:
                    shape = np.concatenate([shape, np.eye(cells.shape[1])[patch.own_nodes]])
                tensors = shape @ self.tensors[cells]
                fibre = _fibre(self.mesh, patch.owners[rows])
                at_points = cycle_stress(self.mechanism, tensors, self.ratio, load, fibre)
                measure = gauss.measure(self.mesh.points_mm[cells])
                stress[in_patch, : len(shape)] = at_points
                weight[in_patch, : len(gauss.weights)] = np.abs(measure)
            return stress, weight

        return sample

    def _bounds(self, load: float) -> Floats:
        """The highest bound on the equivalent stress at the nodes of each cell or face."""
        return np.concatenate([self._patch_bounds(patch, load) for patch in self.patches])

    def _patch_bounds(self, patch: Patch, load: float) -> Floats:
        mechanism = self.mechanism
        bound = np.empty(len(patch.nodes))
        batches = blocks(len(bound), CELLS_AT_ONCE)
        for block in with_progress(batches, mechanism.name, self.progress):
            tensors = self.tensors[patch.nodes[block, patch.own_nodes]]
            fibre = _fibre(self.mesh, patch.owners[block])
            if mechanism._bound_is_exact:
                at_nodes = cycle_stress(mechanism, tensors, self.ratio, load, fibre)
            else:
                at_nodes = load * mechanism.upper_bound(tensors, self.ratio, fibre)
            bound[block] = at_nodes.max(axis=1)
        return bound

    def _by_element(self, bound: Floats) -> Floats:
        peaks = np.zeros(len(self.mesh.volume_mm3))
        np.maximum.at(peaks, self.owners, bound)
        return peaks


def _coarse_mesh_warning(
    mesh: Mesh,
    mechanism: Mechanism,
    integral: Integral,
    at_nodes: Floats,
    ratio: float,
    load: float,
) -> list[str]:
    """A warning, if the error of the stresses may move the hazard by a quarter.

    That error is judged from how far the stress falls across each element. The coefficients are
    typical of CalculiX's elements against the exact field round a hole: see the benchmarks.
    """
    risk = integral.risk
    at_risk = np.flatnonzero(risk)
    by_density = at_risk[np.argsort(risk[at_risk] / mesh.volume_mm3[at_risk])]
    judged = by_density[-_MOST_JUDGED:]
    hazard_error = 0.0
    weighted_fall = 0.0
    for solid in mesh._solids:
        elements = judged[(judged >= solid.owners[0]) & (judged <= solid.owners[-1])]
        tensors = at_nodes[solid.nodes[elements - solid.owners[0]]]
        stress = cycle_stress(mechanism, tensors, ratio, load, _fibre(mesh, elements))
        fall = 1 - stress.min(axis=1) / np.maximum(stress.max(axis=1), TINY)
        if mesh.at == "elements":
            stress_error = fall / 2
        elif solid.element.quadratic:
            stress_error = 0.07 * fall**2
        else:
            stress_error = 0.25 * fall
        errors = risk[elements] * np.expm1(integral.modulus * stress_error)
        hazard_error += errors.sum()
        weighted_fall += errors @ fall
    if hazard_error < 0.25:
        return []
    return [
        f"The mesh may be too coarse for {mechanism.name!r}: the stress falls by "
        f"{100 * weighted_fall / hazard_error:.0f} % across the elements that matter, and the "
        f"modulus is {integral.modulus:.4g}. Refine it there until the hazard settles. Quadratic "
        "elements with nodal stresses settle soonest."
    ]
