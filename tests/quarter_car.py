"""The quarter car of Sadjina et al. (arXiv 1602.06434), split between its chassis and its suspension."""

import gustloom as gl
from simulating import simulate

CHASSIS, WHEEL, SPRING, TYRE, DAMPER, ROAD = 400.0, 40.0, 15e3, 150e3, 1e3, 0.1


class Chassis(gl.Model):
    force: gl.Signal = gl.input("N")
    speed: float = gl.output("m/s")

    @gl.kernel
    def step(self, time, dt):
        self.speed += dt * self.force.mean(dt) / CHASSIS


class Suspension(gl.Model):
    chassis_speed: gl.Signal = gl.input("m/s")
    compression: float = gl.state()
    height: float = gl.state()
    speed: float = gl.state()
    force: float = gl.output("N")

    def push(self, compression, speed, chassis_speed):
        return SPRING * compression + DAMPER * (speed - chassis_speed)

    def rates(self, elapsed, state):
        compression, height, speed = state
        force = self.push(compression, speed, self.chassis_speed.at(elapsed))
        return speed - self.chassis_speed.at(elapsed), speed, (TYRE * (ROAD - height) - force) / WHEEL

    @gl.kernel
    def step(self, time, dt):
        state = self.compression, self.height, self.speed
        self.compression, self.height, self.speed = gl.integrate(self, state, dt, 2e-4)

    @gl.kernel
    def update(self, time):
        self.force = self.push(self.compression, self.speed, self.chassis_speed.value)


def run(step, **settings):
    wires = ["suspension.force -> chassis.force", "chassis.speed -> suspension.chassis_speed"]
    bonds = [{"effort": "suspension.force", "flow": "chassis.speed"}]
    settings = {"scheme": "jacobi", "order": 0, "bonds": bonds} | settings
    return simulate({"chassis": Chassis, "suspension": Suspension}, wires, stop=4, step=step, **settings)
