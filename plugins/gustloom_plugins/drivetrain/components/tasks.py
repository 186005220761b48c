"""The tasks: natural frequencies, the Campbell diagram, and fatigue loads."""

from __future__ import annotations

import math

import numpy as np

import gustloom as gl
from gustloom_plugins.drivetrain import rainflow, vibration
from gustloom_plugins.drivetrain.description import Description

_RANGE_CLASSES = 50


class Modes(gl.Task, Description):
    """A drivetrain's undamped natural frequencies and mode shapes at rest, with each mesh at its mean stiffness."""

    frequencies: gl.Array = gl.output("Hz", help="Ascending, from the free rotation's 0. Negative if not stable.")
    first_torsional: float = gl.output("Hz", help="The lowest mode with most of its energy in spin; 0 if none.")
    first_bending: float = gl.output("Hz", help="The lowest of the others; 0 if none.")
    stable: bool = gl.output(help="False if generator_radial_stiffness pulls the generator in.")
    pull_in_stiffness: float = gl.output("N/m", help="The magnetic stiffness that would: the structure's own there.")
    ratio: float = gl.output("1", help="Generator speed over rotor speed; negative if they turn opposite ways.")
    inertia: float = gl.output("kg*m^2", help="Of all that turns, at the rotor's speed.")
    mass: float = gl.output("kg", help="Of all parts.")
    shapes: gl.Array = gl.output("1", shape=(None, None), help="A row a mode, in m and rad, scaled to a peak of 1.")
    coordinates: list[str] = gl.output(help="The names of the shapes' columns.")
    energy_shares: dict[str, list[float]] = gl.output(help="Each part's share of each mode's kinetic energy.")
    mesh_names: list[str] = gl.output(help="In the order of drivetrain.gearbox's outputs.")
    bearing_names: list[str] = gl.output(help="Likewise.")
    shaft_names: list[str] = gl.output(help="Likewise.")

    def check(self) -> None:
        self.drivetrain()

    def run(self) -> None:
        drivetrain = self.drivetrain()
        structure, basis, mass = drivetrain.structure, drivetrain.basis, drivetrain.structure.mass_matrix()
        order = np.argsort(basis.frequencies, kind="stable")
        self.frequencies, shapes = basis.frequencies[order], basis.shapes[:, order]
        spins = shapes * [[motion == "spin"] for _, motion in structure.coordinates]
        is_torsional, is_elastic = np.sum(spins * (mass @ shapes), axis=0) > 0.5, order >= int(basis.turns)
        self.first_torsional = next(iter(self.frequencies[is_elastic & is_torsional]), 0.0)
        self.first_bending = next(iter(self.frequencies[is_elastic & ~is_torsional]), 0.0)
        self.stable, self.pull_in_stiffness = drivetrain.is_stable, drivetrain.pull_in_stiffness
        self.ratio, self.inertia = drivetrain.ratio, basis.rotation @ mass @ basis.rotation
        self.mass = structure.total_mass
        self.shapes = (shapes / shapes[np.abs(shapes).argmax(axis=0), np.arange(len(order))]).T
        self.coordinates = [".".join(each) for each in structure.coordinates]
        shares = vibration.energy_shares(structure, shapes)
        self.energy_shares = {owner: share.round(6).tolist() for owner, share in shares.items()}
        self.mesh_names = [mesh.name for mesh in structure.meshes]
        self.bearing_names, self.shaft_names = list(structure.bearings), list(structure.shafts)


class Campbell(gl.Task, Description):
    """Natural frequencies over the rotor's speed, and where the orders of the rotor and the meshes cross them."""

    min_speed: float = gl.parameter(0.0, "rad/s", min=0, help="Of the rotor.")
    max_speed: float = gl.parameter(2.0, "rad/s", above=0, help="Of the rotor.")
    points: int = gl.parameter(21, min=2, max=1000, help="How many speeds.")
    harmonics: int = gl.parameter(2, min=1, max=20, help="Of each mesh.")
    rotor_orders: gl.Array = gl.parameter((1.0, 3.0), "1", above=0, help="Multiples of its speed, as for its blades.")

    speeds: gl.Array = gl.output("rad/s")
    frequencies: gl.Array = gl.output("Hz", shape=(None, None), help="A row a speed. They vary if `gyroscopic`.")
    order_names: list[str] = gl.output()
    orders: gl.Array = gl.output("1", help="Cycles in a turn of the rotor.")
    crossing_count: int = gl.output(help="How many times an order meets a mode.")
    crossing_speeds: gl.Array = gl.output("rad/s", help="Ascending.")
    crossing_frequencies: gl.Array = gl.output("Hz")
    crossing_orders: list[str] = gl.output()

    def check(self) -> None:
        if self.min_speed >= self.max_speed:
            raise gl.InputError("min_speed is not below max_speed", "give a range of the rotor's speed")
        drivetrain = self.drivetrain()
        drivetrain.require_stable()
        if not drivetrain.basis.turns:
            raise gl.InputError("the rotor is locked, so it has no speed", "take away a bearing's torsional_stiffness")

    def run(self) -> None:
        drivetrain = self.drivetrain()
        self.speeds = speeds = np.linspace(self.min_speed, self.max_speed, self.points)
        self.frequencies = frequencies = vibration.whirl_frequencies(drivetrain.basis, drivetrain.gyroscopes, speeds)
        orders = {f"{order:g}P": float(order) for order in self.rotor_orders}
        for stage, order in drivetrain.mesh_orders().items():
            orders |= {f"{stage} mesh {count}x": count * order for count in range(1, self.harmonics + 1)}
        self.order_names, self.orders = list(orders), np.array(list(orders.values()))
        crossings = []
        for name, order in orders.items():
            margins = frequencies - order * speeds[:, None] / (2 * math.pi)
            for at, mode in np.argwhere((margins[:-1] > 0) != (margins[1:] > 0)):
                share = margins[at, mode] / (margins[at, mode] - margins[at + 1, mode])
                speed = speeds[at] + share * (speeds[at + 1] - speeds[at])
                crossings.append((speed, order * speed / (2 * math.pi), name))
        crossings.sort()
        self.crossing_count, self.crossing_orders = len(crossings), [name for _, _, name in crossings]
        self.crossing_speeds, self.crossing_frequencies = np.reshape([each[:2] for each in crossings], (-1, 2)).T


class Fatigue(gl.Task):
    """The damage-equivalent load of a series, by rainflow counting and Miner's rule, in its unit."""

    data: gl.Series = gl.parameter(help="A load over time.")
    exponent: float = gl.parameter(4.0, "1", min=1, max=100, help="The Wöhler exponent (m).")
    frequency: float = gl.parameter(
        1.0, "Hz", above=0, help="Of the equivalent load, which acts as long as the series."
    )
    start: float = gl.parameter(-math.inf, "s", help="Leave out the samples before this time.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out the samples after this time.")

    equivalent_load: float = gl.output(like="data", help="The range, from valley to peak, that does the same damage.")
    equivalent_steady_load: float = gl.output(like="data", help="The m-th root of the mean m-th power, for bearings.")
    cycles: float = gl.output("1", help="How many were counted.")
    largest_range: float = gl.output(like="data")
    ranges: gl.Array = gl.output(like="data", help="The upper edges of equal classes.")
    counts: gl.Array = gl.output("1", help="The cycles in each class.")

    def _window(self) -> tuple[gl.Array, gl.Array]:
        inside = (self.data.time >= self.start) & (self.data.time <= self.stop)
        return self.data.time[inside], self.data.values[inside]

    def check(self) -> None:
        time, samples = self._window()
        if not len(time) or time[0] == time[-1]:
            span = f"the series runs from {self.data.time[0]:g} s to {self.data.time[-1]:g} s"
            raise gl.InputError(f"the samples from {self.start:g} s to {self.stop:g} s span no time", span)
        if not np.isfinite(samples).all():
            cause = f"the load at {time[~np.isfinite(samples)][0]:g} s is not a finite number"
            raise gl.InputError(cause, "leave it out with `start` or `stop`")

    def run(self) -> None:
        time, samples = self._window()
        duration, (ranges, counts) = time[-1] - time[0], rainflow.count_cycles(samples)
        self.equivalent_load = rainflow.power_mean(ranges, counts / (self.frequency * duration), self.exponent)
        spans = np.convolve(np.diff(time), [0.5, 0.5])
        self.equivalent_steady_load = rainflow.power_mean(samples, spans / duration, self.exponent)
        self.cycles, self.largest_range = counts.sum(), ranges.max(initial=0)
        self.counts, edges = np.histogram(ranges, _RANGE_CLASSES, (0, self.largest_range or 1), weights=counts)
        self.ranges = edges[1:]
