"""A field as a VTU file, for ParaView and for the report."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from gustloom_plugins.em.geometry.drawing import as_rows
from gustloom_plugins.em.geometry.outlines import merge_points
from gustloom_plugins.em.solver.solution import Solution


def _in_space(rows: np.ndarray) -> np.ndarray:
    return np.column_stack([rows, np.zeros(len(rows))])


def write_field(solution: Solution) -> bytes:
    """`region` counts the device's regions from 1, and is 0 in all air. `flux` is constant along a flux line."""
    import meshio

    domain, device = solution.domain, solution.domain.device
    used, elements = np.unique(domain.elements, return_inverse=True)
    nodes, potential, elements = domain.nodes[used], solution.potential[used], elements.reshape(domain.elements.shape)
    if device.band:  # the band's nodes are copies
        nodes, numbers = merge_points(nodes, 1e-3 * device.drawing.tolerance)
        potential, elements = potential[np.unique(numbers, return_index=True)[1]], numbers[elements]
    fluxes = solution.flux_densities.reshape(len(elements), -1, 2).mean(axis=1)
    at_nodes = {"potential": potential.real, "flux": potential.real * (device.depth or 2 * np.pi * nodes.real)}
    is_body = np.array([*(not each.is_air for each in device.regions), False])
    in_cells = {"region": is_body[domain.regions] * (domain.regions + 1), "flux_density": _in_space(fluxes.real)}
    if np.iscomplexobj(potential):
        at_nodes["potential_imaginary"], in_cells["flux_density_imaginary"] = potential.imag, _in_space(fluxes.imag)
    cells = [("triangle" if elements.shape[1] == 3 else "triangle6", elements)]
    content = meshio.Mesh(_in_space(as_rows(nodes)), cells, at_nodes, {name: [each] for name, each in in_cells.items()})
    with tempfile.TemporaryDirectory() as folder:
        meshio.vtu.write(Path(folder, "field.vtu"), content)
        return Path(folder, "field.vtu").read_bytes()


def read_field(path: Path) -> Any:
    import meshio

    return meshio.vtu.read(path)
