"""What the user sees. A field with no unit takes that of the value, or of the connection, that it is given."""

import enum
import math

import numpy as np

import gustloom as gl


class Constant(gl.Model):
    """A value that does not change."""

    value: float = gl.output(help="The value; set it under `with`.")

    @gl.kernel
    def update(self, time: float) -> None:
        pass


class Step(gl.Model):
    """Jumps from one value to another."""

    time: float = gl.parameter(0.0, "s", help="When it jumps. At this time it already has the new value.")
    before: float = gl.parameter(0.0, like="after", help="The value before the jump.")
    after: float = gl.parameter(1.0, help="The value from the jump on.")
    value: float = gl.output(like="after", discrete=True)
    jump: float = gl.next_jump()

    @gl.kernel
    def update(self, time: float) -> None:
        self.value = self.after if time >= self.time else self.before
        self.jump = math.inf if time >= self.time else self.time


class Ramp(gl.Model):
    """Moves from one value to another at a steady rate."""

    time: float = gl.parameter(0.0, "s", help="When it starts to move.")
    duration: float = gl.parameter(1.0, "s", above=0, help="How long it moves.")
    before: float = gl.parameter(0.0, like="after", help="The value until it starts.")
    after: float = gl.parameter(1.0, help="The value once it has arrived.")
    value: float = gl.output(like="after")
    corner: float = gl.next_jump()

    @gl.kernel
    def update(self, time: float) -> None:
        share = min(max((time - self.time) / self.duration, 0.0), 1.0)
        self.value = self.after if share == 1 else self.before + share * (self.after - self.before)
        arrival = self.time + self.duration
        self.corner = self.time if time < self.time else arrival if time < arrival else math.inf


class Sine(gl.Model):
    """offset + amplitude * sin(2 pi frequency t + phase)."""

    amplitude: float = gl.parameter(1.0, difference=True, help="Half the swing.")
    frequency: float = gl.parameter(1.0, "Hz", min=0, help="Cycles a second.")
    phase: float = gl.parameter(0.0, "rad", help="The angle at time zero.")
    offset: float = gl.parameter(0.0, like="amplitude", help="The mean.")
    value: float = gl.output(like="amplitude")

    @gl.kernel
    def update(self, time: float) -> None:
        self.value = self.offset + self.amplitude * math.sin(2 * math.pi * self.frequency * time + self.phase)


class Interpolation(enum.IntEnum):
    LINEAR = 0
    HOLD = 1


class Table(gl.Model):
    """Plays a series. Before its first sample and after its last, the value stays."""

    data: gl.Series = gl.parameter(help="The series to play.")
    interpolation: Interpolation = gl.parameter(Interpolation.LINEAR, help="What it gives between samples.")
    value: float = gl.output(like="data")
    jump: float = gl.next_jump()

    def prepare(self) -> None:
        self.data = self.data.with_jumps(held=self.interpolation is Interpolation.HOLD)

    @gl.kernel
    def update(self, time: float) -> None:
        self.value = self.data.at(time) if self.interpolation == Interpolation.LINEAR else self.data.held_at(time)
        self.jump = self.data.next_jump(time)


class Gain(gl.Model):
    """output = gain * input. The output has no unit, so it goes into any input as it is."""

    gain: float = gl.parameter(1.0, help="The factor.")
    input: float = gl.input()
    output: float = gl.output()

    @gl.kernel
    def update(self, time: float) -> None:
        self.output = self.gain * self.input


class Sum(gl.Model):
    """output = gain_a * a + gain_b * b."""

    gain_a: float = gl.parameter(1.0, "1", help="The factor of a.")
    gain_b: float = gl.parameter(1.0, "1", help="The factor of b; -1 makes a difference.")
    a: float = gl.input()
    b: float = gl.input(like="a")
    output: float = gl.output(like="a")

    @gl.kernel
    def update(self, time: float) -> None:
        self.output = self.gain_a * self.a + self.gain_b * self.b


class ProportionalIntegral(gl.Model):
    """A PI controller with output limits. While the output is at a limit, the integral does not wind up."""

    proportional_gain: float = gl.parameter(1.0, help="Output for each unit of error (K_p).")
    integral_gain: float = gl.parameter(0.0, help="Output a second for each unit of error (K_i).")
    min: float = gl.parameter(-math.inf, like="output", help="The lowest output.")
    max: float = gl.parameter(math.inf, like="output", help="The highest output.")
    setpoint: gl.Signal = gl.input(like="measurement", help="What the measurement should be.")
    measurement: gl.Signal = gl.input()
    integral: float = gl.state(like="output", help="The integral's part of the output.")
    output: float = gl.output()

    def check(self) -> None:
        if self.min > self.max:
            raise gl.InputError("min is above max", "swap them")

    @gl.kernel
    def step(self, time: float, dt: float) -> None:
        growth = self.integral_gain * dt * (self.setpoint.mean(dt) - self.measurement.mean(dt))
        direct = self.proportional_gain * (self.setpoint.at(dt) - self.measurement.at(dt))
        room_below, room_above = self.min - direct - self.integral, self.max - direct - self.integral
        self.integral += min(max(growth, min(room_below, 0.0)), max(room_above, 0.0))

    @gl.kernel
    def update(self, time: float) -> None:
        wanted = self.proportional_gain * (self.setpoint.value - self.measurement.value) + self.integral
        self.output = min(max(wanted, self.min), self.max)


class Calculate(gl.Task):
    """Gives a name to some arithmetic on other stages' values, for `expect`, `collect` and further stages."""

    formula: float = gl.parameter(help="Arithmetic with units, such as $two_way.gap / $one_way.gap - 1.")
    value: float = gl.output(like="formula", help="What it comes to, in SI units.")

    def run(self) -> None:
        self.value = self.formula


class Statistics(gl.Task):
    """The count, first, last, mean, min, max and rms of a series' samples, in its unit."""

    data: gl.Series = gl.parameter(help="The series.")
    start: float = gl.parameter(-math.inf, "s", help="Leave out the samples before this time.")
    stop: float = gl.parameter(math.inf, "s", help="Leave out the samples after this time.")
    count: int = gl.output(help="How many samples there are.")
    first: float = gl.output(like="data")
    last: float = gl.output(like="data")
    mean: float = gl.output(like="data", help="The mean of the samples, each with the same weight.")
    min: float = gl.output(like="data")
    max: float = gl.output(like="data")
    rms: float = gl.output(like="data", help="The root of the samples' mean square.")

    def _samples(self) -> gl.Array:
        return self.data.values[(self.data.time >= self.start) & (self.data.time <= self.stop)]

    def check(self) -> None:
        if not len(self._samples()):
            span = f"the series runs from {self.data.time[0]:g} s to {self.data.time[-1]:g} s"
            raise gl.InputError(f"no sample lies between {self.start:g} s and {self.stop:g} s", span)

    def run(self) -> None:
        samples = self._samples()
        self.count, self.first, self.last = len(samples), samples[0], samples[-1]
        self.min, self.max = samples.min(), samples.max()
        # Scaling by a power of two is exact, and keeps the squares of very large and very small values in range.
        scale = math.ldexp(1.0, math.frexp(max(-self.min, self.max))[1] - 1)
        self.mean = scale * float(np.mean(samples / scale))
        self.rms = scale * math.sqrt(np.mean(np.square(samples / scale)))
