"""The models of the C FMUs."""

from c_fmus import Source, Var

# dy/dt = u - y, by one Euler step: about the least that a model can do.
LAG = Source("Lag", [Var("u", "input", 1.0), Var("y", "output", 0.0)], step="$y += dt * ($u - $y)")

GAIN = Source(
    "Gain",
    [
        Var("k", "parameter", 2.0),
        Var("b", "parameter", 0.0),
        Var("u", "input", 0.0),
        Var("y", "output", depends_on=["u"]),
    ],
    update="$y = $k * $u + $b",
)

# Reports `status` once `time` has passed, with a message; status -1 gives NaN, and those below it what C can do.
TROUBLE = Source(
    "Trouble",
    [
        Var("status", "parameter", 3, "Int32"),
        Var("after", "parameter", 0.45),
        Var("y", "output", 0.0),
        Var("u", "input", 0.0),
    ],
    step="""
        $y = time + dt;
        if (time + dt < $after) return OK;
        if ($status == -1) $y = NAN;
        else if ($status == -2) abort();
        else if ($status == -3) *(volatile int *)8 = 0;
        else if ($status == -4) exit(0);
        else if ($status == -5) for (;;) usleep(1000);
        else if ($status == END) return END;
        else return say(m, $status, "the bearing is 100% worn")
    """,
)
NAN, ABORT, SEGFAULT, EXIT, HANG = range(-1, -6, -1)

SCALARS = Source(
    "Scalars",
    [
        Var("real", "parameter", 1.0, unit="km", attributes={"min": 0}),
        Var("count", "parameter", 1, "Int32"),
        Var("flag", "parameter", False, "Boolean"),
        Var("text", "parameter", "", "String"),
        Var("level", "parameter", 1, "Enumeration"),
        Var("n", "input", 0, "Int32"),
        Var("on", "input", False, "Boolean"),
        Var("heat", "input", 0.0, unit="grad"),
        Var("strange", "input", 0.0, unit="widgets"),
        Var("digest", "output"),
        Var("twice", "output", None, "Int32", depends_on=["n"]),
        Var("off", "output", None, "Boolean", depends_on=["on"]),
        Var("spin", "output", 2.0, unit="rad/s"),
        Var("p.e[1]", "local"),
        Var("der(h)", "local"),
    ],
    update="""
        $digest = $real + 10 * $count + 100 * $flag + 1000 * $text + 10000 * $level;
        $twice = 2 * $n; $off = !$on; $p_e_1_ = $heat; $der_h_ = m->s.time
    """,
    units={"km": {"m": "1", "factor": "1000"}, "grad": {"K": "1", "offset": "273.15"}, "rad/s": {"s": "-1"}},
)

ARRAYS = Source(
    "Arrays",
    [
        Var("size", "structuralParameter", 3, "UInt64"),
        Var("gains", "parameter", 1.0, length="size"),
        Var("blob", "parameter", "00", "Binary"),
        Var("u", "input", 7.0, length="size"),
        Var("small", "input", 0, "Int8"),
        Var("single", "input", 0.0, "Float32"),
        Var("y", "output", length="size", depends_on=["u"]),
        Var("negated", "output", None, "Int16", depends_on=["small"]),
        Var("large", "output", None, "UInt32"),
        Var("half", "output", None, "Float32", depends_on=["single"]),
        Var("signs", "output", None, "Boolean", length=2, depends_on=["u"]),
    ],
    update="""
        for (int i = 0; i < $size; i++) $y[i] = $gains[i] * $u[i];
        $negated = -$small; $large = 4e9 + $blob; $half = $single / 2; $signs[0] = $u[0] > 0; $signs[1] = $u[1] > 0
    """,
)


def oscillator_half(name, position):
    """One mass of the oscillator in tests/oscillator.py, solved exactly for an input that is linear over a step."""
    variables = [Var("other", "input", 1 - position), Var("x", "output", position), Var("v", "output", 0.0)]
    step = """
        const double middle = 16 * M_PI * M_PI, both = 20 * M_PI * M_PI, omega = sqrt(both);
        double rest = middle / both * $other(0), drift = middle / both * m->s.derivative[OTHER_][0];
        double offset = $x - rest, speed = $v - drift, c = cos(omega * dt), s = sin(omega * dt);
        $x = rest + drift * dt + offset * c + speed / omega * s;
        $v = drift - offset * omega * s + speed * c
    """
    return Source(name, variables, step=step)


LEFT, RIGHT = oscillator_half("Left", 1.0), oscillator_half("Right", 0.0)

# Integrates its input, and discards a step that is longer than `longest` and covers `when`.
PICKY = Source(
    "Picky",
    [Var("longest", "parameter", 1.0), Var("when", "parameter", 0.55), Var("u", "input", 1.0), Var("y", "output", 0.0)],
    step="$y += dt * $u(dt / 2); if (dt > $longest && time < $when && time + dt > $when) return DISCARD",
)

# A lag that is off by up to `noise`, differently each time, once `after` has passed. Rollback does not undo that.
SLOPPY = Source(
    "Sloppy",
    [Var("noise", "parameter", 1e-5), Var("after", "parameter", -1.0), Var("u", "input", 0.0), Var("y", "output", 1.0)],
    step="""
        static double calls;
        $y = $u(dt / 2) + ($y - $u(dt / 2)) * exp(-dt) + (time > $after) * $noise * sin(++calls * calls)
    """,
)

# Claims to take steps of any length, and takes only those of 0.1 s.
STUBBORN = Source(
    "Stubborn",
    [Var("u", "input", 0.0), Var("y", "output", 0.0)],
    step='if (fabs(dt - 0.1) > 1e-9) return say(m, ERROR, "not my step"); $y += dt * $u',
)

HEAVY = Source(
    "Heavy",
    [Var("work", "parameter", 1e5), Var("u", "input", 0.0), Var("y", "output", 1.0)],
    step="for (int i = 0; i < $work; i++) $y += dt / $work * sin($u - 2 * $y)",
)

COUNTER = Source("Counter", [Var("u", "input", 0.0), Var("y", "output", 0.0)], step="$y += 1")
