"""The models of the C FMUs that have states for a solver, events, or tunable parameters."""

from c_fmus import Source, Var

# It falls from 1 m, keeps `e` of its speed at each bounce, and ends the simulation at bounce number `last`.
BALL = Source(
    "Ball",
    [
        Var("e", "parameter", 0.7),
        Var("last", "parameter", 1000, "Int32"),
        Var("h", "output", 1.0),
        Var("v", "output", 0.0),
        Var("bounces", "output", 0, "Int32"),
        Var("bounced_at", "output", 0.0, discrete=True),
        Var("dh", "local"),
        Var("dv", "local"),
    ],
    update="$dh = $v; $dv = -10",
    states={"h": "dh", "v": "dv"},
    indicators=("$h",),
    event="""
        if ($h > 0 || $v >= 0) return OK;
        $h = 0; $v *= -$e; $bounced_at = time;
        return ++$bounces == $last ? END : AGAIN
    """,
    step="""
        double fall = ($v + sqrt($v * $v + 20 * $h)) / 10, flight = fmin(fall, dt);
        $h += flight * ($v - 5 * flight); $v -= 10 * flight;
        if (fall <= dt) return $h = 0, stop_at(m, time + fall, 1)
    """,
)

# Counts every `period`, and counts the changes of `gate`.
TICKER = Source(
    "Ticker",
    [
        Var("period", "parameter", 0.25),
        Var("gate", "input", False, "Boolean"),
        Var("ticks", "output", 0.0, discrete=True),
        Var("changes", "output", 0, "Int32", depends_on=["gate"]),
        Var("seen", "local", False, "Boolean"),
    ],
    states={},
    event="""
        if (time >= NEXT_EVENT - 1e-12) $ticks += 1;
        NEXT_EVENT = ($ticks + 1) * $period;
        $changes += $seen != $gate; $seen = $gate
    """,
    step=";",
)

# y' = rate * (u - y), and a direct path from u.
FILTER = Source(
    "Filter",
    [
        Var("rate", "parameter", 1.0, tunable=True),
        Var("k", "parameter", 0.0, tunable=True),
        Var("b", "parameter", 0.0),
        Var("u", "input", 0.0),
        Var("y", "output", 0.0),
        Var("direct", "output", depends_on=["u"]),
        Var("dy", "local"),
    ],
    update="$dy = $rate * ($u - $y); $direct = $k * $u + $b",
    states={"y": "dy"},
    event=";",
    step="$y = $u + ($y - $u) * exp(-$rate * dt)",
)

# An angle that a step event, which no indicator announces, wraps into one turn.
WRAPPER = Source(
    "Wrapper",
    [Var("angle", "output", 0.0), Var("turns", "output", 0, "Int32"), Var("speed", "local")],
    update="$speed = 1",
    states={"angle": "speed"},
    step_event="$angle > 1",
    event="while ($angle > 1) $angle -= 1, $turns += 1",
)

# After 0.45 s: with `way` 1 its derivative is NaN, with 2 it chatters, and with 3 its event never settles.
UNSOLVABLE = Source(
    "Unsolvable",
    [Var("way", "parameter", 1, "Int32"), Var("x", "output", 0.45), Var("sign", "local", -1.0), Var("dx", "local")],
    update="$dx = $way == 1 && $x < 0 ? NAN : $sign",
    states={"x": "dx"},
    indicators=("$way == 1 ? 1 : $x",),
    event="$sign = $x > 0 ? -1 : 1; if ($way == 3 && $x <= 0) return AGAIN",
)

# Integrates its input, and returns early for no reason after at most 0.03 s.
HASTY = Source(
    "Hasty",
    [Var("u", "input", 1.0), Var("y", "output", 0.0)],
    step="$y += fmin(dt, 0.03) * $u; if (dt > 0.03) return stop_at(m, time + 0.03, 0)",
)

# One mass of the oscillator in tests/oscillator.py.
HALF = Source(
    "Half",
    [
        Var("other", "input", 0.0),
        Var("x", "output", 0.0),
        Var("v", "output", 0.0),
        Var("dx", "local"),
        Var("dv", "local"),
    ],
    update="$dx = $v; $dv = 4 * M_PI * M_PI * (4 * $other - 5 * $x)",
    states={"x": "dx", "v": "dv"},
)
