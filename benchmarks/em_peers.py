"""One Newton iteration of the U-core on a given first-order mesh, in NGSolve and in scikit-fem.

Each is given its quickest form: the tangent written out, one quadrature point, and whatever it can reuse.
"""

import numpy as np

MU_0, SATURATION, KNEE = 4e-7 * np.pi, 2.05, 800.0


def steel(squared, sqrt):
    """H/B and (dH/dB - H/B) / B^2 for B = mu_0 H + J_s H / (H + H_0)."""
    flux = sqrt(squared + 1e-24)
    spare = MU_0 * KNEE + SATURATION - flux
    across = 2 * KNEE / (spare + sqrt(spare * spare + 4 * MU_0 * KNEE * flux))
    shifted = across * flux + KNEE
    return across, (1 / (MU_0 + SATURATION * KNEE / (shifted * shifted)) - across) / (flux * flux)


def ngsolve(nodes, triangles, is_steel, free, load):
    import netgen.meshing
    import ngsolve as ng

    ng.SetNumThreads(1)
    plain = netgen.meshing.Mesh(dim=2)
    plain.AddPoints(np.column_stack([nodes, np.zeros(len(nodes))]))
    for name, chosen in (("steel", is_steel), ("air", ~is_steel)):
        plain.AddElements(dim=2, index=plain.AddRegion(name, dim=2), data=triangles[chosen].astype(np.int32), base=0)
    space = ng.H1(ng.Mesh(plain), order=1)
    (trial, test), field = space.TnT(), ng.GridFunction(space)
    slope, rule = ng.grad(field), {ng.TRIG: ng.IntegrationRule([(1 / 3, 1 / 3)], [0.5])}
    across, extra = steel(slope * slope, ng.sqrt)
    in_steel, in_air = ng.dx("steel", intrules=rule), ng.dx("air", intrules=rule)
    tangent, reaction = ng.BilinearForm(space, symmetric=True), ng.LinearForm(space)
    both = ng.grad(trial) * ng.grad(test)
    tangent += (across * both + extra * (slope * ng.grad(trial)) * (slope * ng.grad(test))).Compile() * in_steel
    tangent += (both / MU_0).Compile() * in_air
    reaction += (across * slope * ng.grad(test)).Compile() * in_steel
    reaction += (slope * ng.grad(test) / MU_0).Compile() * in_air
    inverse = tangent.Assemble().mat.Inverse(ng.BitArray(free.tolist()), inverse="sparsecholesky")
    correction = field.vec.CreateVector()

    def iterate(potential):
        field.vec.FV().NumPy()[:] = potential
        reaction.Assemble().vec.FV().NumPy()[:] -= load
        tangent.Assemble()
        inverse.Update()
        correction.data = inverse * reaction.vec
        return correction.FV().NumPy()

    return iterate


def scikit_fem(nodes, triangles, is_steel, free, load):
    import skfem
    from scipy.sparse.linalg import splu
    from skfem.helpers import dot

    mesh = skfem.MeshTri(np.ascontiguousarray(nodes.T), np.ascontiguousarray(triangles.T))
    basis = skfem.Basis(mesh, skfem.ElementTriP1(), quadrature=(np.full((2, 1), 1 / 3), np.array([0.5])))
    tangent = skfem.BilinearForm(
        lambda u, v, w: w.across * dot(u.grad, v.grad) + w.extra * dot(w.slope, u.grad) * dot(w.slope, v.grad)
    )
    reaction = skfem.LinearForm(lambda v, w: w.across * dot(w.slope, v.grad))

    def iterate(potential):
        slope = basis.interpolate(potential).grad
        across, extra = steel(dot(slope, slope), np.sqrt)
        given = {
            "slope": slope,
            "across": np.where(is_steel[:, None], across, 1 / MU_0),
            "extra": is_steel[:, None] * extra,
        }
        matrix, correction = tangent.assemble(basis, **given)[free][:, free].tocsc(), np.zeros(len(nodes))
        factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        correction[free] = factors.solve((reaction.assemble(basis, **given) - load)[free])
        return correction

    return iterate
