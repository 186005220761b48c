/* The instance of a test FMU, and the part of FMI's state machine that versions 2 and 3 share.
   An illegal call is an error, so every test that runs one of these FMUs also tests our call sequence. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Generated: COUNT, SCALARS, the enumeration of variables, and the tables FIRST, LENGTH, CAUSALITY and START. */
#include "variables.h"

enum { OK, WARNING, DISCARD, ERROR, FATAL, END };
enum { INSTANTIATED, CONFIGURING, INITIALISING, STEPPING, STEP_FAILED, TERMINATED, BROKEN };

typedef struct {
    double v[SCALARS];
    double derivative[SCALARS][3];
    double time;
    int mode, set_since_step;
} State;

typedef struct {
    State s;
    int ended;
    double stop;
    char name[64];
    void *environment;
    void (*log)();
} Model;

static int instances;
static int say(Model *m, int status, const char *text);

/* An input, `elapsed` into the step. */
static inline double at(Model *m, int index, double elapsed) {
    const double *d = m->s.derivative[index];
    return m->s.v[index] + elapsed * (d[0] + elapsed * (d[1] / 2 + elapsed * d[2] / 6));
}

/* Generated: update(m) sets the outputs, and step(m, time, dt) advances. */
#include "physics.h"

static int illegal(Model *m, const char *what) {
    m->s.mode = BROKEN;
    return say(m, ERROR, what);
}

static Model *create(const char *name, void *environment, void (*log)()) {
    if (ONCE && instances) return NULL;
    Model *m = calloc(1, sizeof *m);
    instances++;
    memcpy(m->s.v, START, sizeof START);
    strncpy(m->name, name, sizeof m->name - 1);
    m->environment = environment, m->log = log, m->stop = INFINITY;
    return m;
}

static void destroy(Model *m) {
    instances--;
    free(m);
}

static inline int may_set(Model *m, unsigned reference) {
    if (reference >= COUNT || m->s.mode > STEPPING) return illegal(m, "set in the wrong mode");
    char causality = CAUSALITY[reference];
    if (causality == 's' && m->s.mode != CONFIGURING) return illegal(m, "structural parameter set out of turn");
    if (m->s.mode == STEPPING && causality != 'i') return illegal(m, "only inputs may be set between steps");
    m->s.set_since_step = m->s.mode == STEPPING;
    return OK;
}

static inline int may_get(Model *m, unsigned reference) {
    if (reference >= COUNT || m->s.mode < INITIALISING) return illegal(m, "get in the wrong mode");
    if (STRICT && m->s.set_since_step) return illegal(m, "get after set, with no step between");
    if (m->s.mode == INITIALISING) {
        if (STRICT && CAUSALITY[reference] != 'o') return illegal(m, "only outputs may be read during initialisation");
        update(m);
    }
    return OK;
}

static inline int length(Model *m, unsigned reference) {
    return LENGTH[reference] < 0 ? (int)m->s.v[-LENGTH[reference] - 1] : LENGTH[reference];
}

#define COPY(allowed, assignment)                                       \
    Model *m = instance;                                                \
    for (size_t i = 0, k = 0; i < count; i++) {                         \
        if (allowed(m, references[i])) return ERROR;                    \
        double *v = m->s.v + FIRST[references[i]];                      \
        for (int j = 0; j < length(m, references[i]); j++, k++) assignment; \
    }                                                                   \
    return OK

static int change_mode(Model *m, int from, int to) {
    if (m->s.mode != from) return illegal(m, "mode changed out of turn");
    m->s.mode = to;
    if (to == STEPPING) update(m);
    return OK;
}

static inline int advance(Model *m, double time, double dt) {
    if (m->s.mode != STEPPING) return illegal(m, "step in the wrong mode");
    if (dt <= 0 || fabs(time - m->s.time) > 1e-9 * (1 + fabs(time))) return illegal(m, "the step does not follow on");
    if (time + dt > m->stop + 1e-12 * fabs(m->stop)) return illegal(m, "step past the stop time");
    int status = step(m, time, dt);
    m->s.time = time + dt, m->s.set_since_step = 0, m->ended = status == END;
    for (int i = 0; INTERPOLATES && i < SCALARS; i++) m->s.v[i] = at(m, i, dt);
    update(m);
    if (status > WARNING) m->s.mode = status == ERROR || status == FATAL ? BROKEN : STEP_FAILED;
    return status;
}

static int terminate(Model *m) {
    return change_mode(m, m->s.mode == STEP_FAILED ? STEP_FAILED : STEPPING, TERMINATED);
}

static int get_state(Model *m, void **state) {
    if (!ROLLBACK) return illegal(m, "no rollback");
    if (!*state) *state = malloc(sizeof(State));
    memcpy(*state, &m->s, sizeof(State));
    return OK;
}

static int set_state(Model *m, void *state) {
    if (!ROLLBACK) return illegal(m, "no rollback");
    memcpy(&m->s, state, sizeof(State));
    return OK;
}

static int free_state(void **state) {
    free(*state);
    *state = NULL;
    return OK;
}
