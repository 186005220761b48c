"""The 36 coordinates of Park et al. in plain NumPy, written from the paper's equations and sharing no code with the
plugin. Tests check the plugin against it, and the benchmark times it."""

import numpy as np
from scipy.linalg import eigh

RATIO = 108 / 22 * 58 / 19 * 37 / 16
# Mass, polar inertia and tilt bearing. The planet counts three times.
BODIES = {
    "rotor": (32000, 4.18e6, 1e9), "carrier": (1584, 57.72, 1e9), "planet": (3 * 87.5, 3 * 1.12, None),
    "sun": (142.1, 0.86, 1e7), "gear1": (340.5, 14.32, 1e7), "gear2": (111.8, 1.62, None), "gear3": (62.5, 0.2, 1e7),
    "generator": (3000, 93.22, 1e7),
}  # fmt: skip
SHAFTS = [("rotor", "carrier", 7.19e7, 1.34e8), ("sun", "gear1", 1.4e7, 2.48e7), ("gear3", "generator", 1.5e6, 2.83e6)]
MEAN = np.array([3 * 0.73e9, 3 * 0.73e9, 2.02e9, 0.11e9])
CONTACT_RATIOS = [1.624169185, 1.934245423, 1.661557633, 1.598382851]  # of standard teeth


class NumpyGearbox:
    def __init__(self):
        names = [
            (body, motion)
            for body, (_, _, tilt) in BODIES.items()
            for motion in ("x", "y", "spin", *(("pitch", "yaw") if tilt else ()))
        ]
        self.unit = unit = dict(zip(names, np.eye(36), strict=True))
        masses, self.fixed = [], np.zeros((36, 36))
        for body, motion in names:
            mass, inertia, tilt = BODIES[body]
            orbit = 3 * 87.5 * 0.27**2 * (body == "carrier")
            masses.append({"x": mass, "y": mass, "spin": inertia + orbit}.get(motion, inertia / 2))
            radial = 3e9 if body == "planet" else 1e9
            self.fixed += {"x": radial, "y": radial, "spin": 0}.get(motion, tilt) * np.diag(unit[body, motion])
        for start, end, torsion, bending in SHAFTS:
            for motion, stiffness in (("spin", torsion), ("pitch", bending), ("yaw", bending)):
                stretch = unit[start, motion] - unit[end, motion]
                self.fixed += stiffness * np.outer(stretch, stretch)
        x, spin = ({body: unit[body, motion] for body in BODIES} for motion in ("x", "spin"))
        self.meshes = np.array(
            [
                -0.27 * spin["carrier"] + 0.16 * spin["planet"] + 0.11 * spin["sun"] + x["planet"] + x["sun"],
                0.27 * spin["carrier"] + 0.16 * spin["planet"] + x["planet"],
                0.29 * spin["gear1"] + 0.095 * spin["gear2"] + x["gear1"] + x["gear2"],
                0.185 * spin["gear2"] + 0.08 * spin["gear3"] + x["gear2"] + x["gear3"],
            ]
        )
        planetary = 22 * (spin["sun"] - spin["carrier"])
        self.cycles = np.array([planetary, planetary, 58 * spin["gear1"], 37 * spin["gear2"]])
        self.orders = np.arange(1, 9)
        self.lags = np.pi * np.outer(CONTACT_RATIOS, self.orders)
        self.amplitudes = 2 * np.sin(self.lags) / self.lags
        self.mass = np.diag(masses)
        self.mean = self.fixed + self.meshes.T * MEAN @ self.meshes
        squares, shapes = eigh(self.mean, self.mass)
        elastic = self.mass @ shapes[:, 1:]
        self.damping = elastic * (2 * 0.02 * np.sqrt(squares[1:])) @ elastic.T
        speeds = (1, 1, -27 / 16, 108 / 22, 108 / 22, -108 / 22 * 58 / 19, RATIO, RATIO)
        self.rotation = sum(speed * spin[body] for body, speed in zip(BODIES, speeds, strict=True))

    def mesh_stiffness(self, position):
        angles = np.outer(self.cycles @ position, self.orders) - self.lags
        return MEAN * (1 + (self.amplitudes * np.cos(angles)).sum(axis=1))

    def run(self, torque, speed, dt, steps, low_rank=False):
        """Each mesh's force after the torques have struck the undeflected gearbox."""
        load = torque * (self.unit["rotor", "spin"] - self.unit["generator", "spin"] / RATIO)
        position, velocity, acceleration = np.zeros(36), speed * self.rotation, load / np.diag(self.mass)
        inertial = 4 / dt**2 * self.mass + 2 / dt * self.damping
        constant, inverse = inertial + self.fixed, np.linalg.inv(inertial + self.mean)
        responses = inverse @ self.meshes.T
        flexibility, identity = self.meshes @ responses, np.eye(4)
        for _ in range(steps):
            stiffness = self.mesh_stiffness(position + dt * velocity + dt**2 / 2 * acceleration)
            right = (
                load + inertial @ position + self.mass @ (4 / dt * velocity + acceleration) + self.damping @ velocity
            )
            if low_rank:
                excess, after = stiffness - MEAN, inverse @ right
                after -= responses @ np.linalg.solve(
                    identity + excess[:, None] * flexibility, excess * (self.meshes @ after)
                )
            else:
                after = np.linalg.solve(constant + self.meshes.T * stiffness @ self.meshes, right)
            faster = 2 / dt * (after - position) - velocity
            position, velocity, acceleration = after, faster, 2 / dt * (faster - velocity) - acceleration
        # The paper's deflections are negative in the first and the last mesh while the rotor drives.
        return self.mesh_stiffness(position) * (self.meshes @ position) * [-1 / 3, 1 / 3, 1, -1]
