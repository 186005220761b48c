/* The instance of a test FMU, and the part of FMI's state machine that versions 2 and 3 share.
   An illegal call is an error, so every test that runs one of these FMUs also tests our call sequence. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Generated: COUNT, SCALARS, the enumeration of variables, and the tables FIRST, LENGTH, CAUSALITY,
   VARIABILITY, START and STATES. */
#include "variables.h"

enum { OK, WARNING, DISCARD, ERROR, FATAL, END, AGAIN };
enum { INSTANTIATED, CONFIGURING, INITIALISING, IN_EVENT, CONTINUOUS, STEPPING, STEP_FAILED, TERMINATED, BROKEN };

typedef struct {
    double v[SCALARS];
    double derivative[SCALARS][3];
    double time, next_event, completed, earliest; /* `earliest` is how far time may be set back */
    int mode, set_since_step, unsettled, owes_event, ended;
} State;

typedef struct {
    State s;
    int exchanges, has_event_mode, may_return_early;
    double stop, reached, promised; /* no state from before `promised` may be restored */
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

/* For `step`: it has come only this far, with or without an event. */
static inline int stop_at(Model *m, double time, int is_event) {
    m->reached = time, m->s.owes_event = is_event && m->has_event_mode;
    return m->may_return_early ? OK : say(m, ERROR, "early return was not allowed");
}

/* Generated: update(m) sets the outputs, step(m, time, dt) advances, event(m, time) updates the discrete states,
   indicate(m, time, z) gives the event indicators, and is_step_event(m, time) follows each step of a solver. */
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
    m->environment = environment, m->log = log, m->stop = m->s.next_event = INFINITY, m->promised = -INFINITY;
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
    if (m->s.mode > INITIALISING && causality != 'i' && VARIABILITY[reference] != 't')
        return illegal(m, "only inputs and tunable parameters may be set now");
    if (VARIABILITY[reference] != 'c' && (m->s.mode == CONTINUOUS || (m->s.mode == STEPPING && m->has_event_mode)))
        return illegal(m, "a discrete change outside event mode");
    m->s.set_since_step = m->s.mode == STEPPING, m->s.unsettled = 1;
    return OK;
}

static inline int may_get(Model *m, unsigned reference) {
    if (reference >= COUNT || m->s.mode < INITIALISING) return illegal(m, "get in the wrong mode");
    if (STRICT && m->s.set_since_step) return illegal(m, "get after set, with no step between");
    if (m->s.mode == INITIALISING) {
        if (STRICT && CAUSALITY[reference] != 'o') return illegal(m, "only outputs may be read during initialisation");
    }
    if (m->s.mode < STEPPING) update(m);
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
    if (to == IN_EVENT) m->s.unsettled = 1, m->s.earliest = m->s.time, m->s.owes_event = m->s.set_since_step = 0;
    return OK;
}

static inline int advance(Model *m, double time, double dt, int no_earlier_state) {
    if (m->s.mode != STEPPING || m->s.ended) return illegal(m, "step in the wrong mode");
    if (dt <= 0 || fabs(time - m->s.time) > 1e-9 * (1 + fabs(time))) return illegal(m, "the step does not follow on");
    if (time + dt > m->stop + 1e-12 * fabs(m->stop)) return illegal(m, "step past the stop time");
    if (m->s.owes_event || time + dt > m->s.next_event + 1e-7) return illegal(m, "an event was passed over");
    if (no_earlier_state) m->promised = m->s.time;
    m->reached = time + dt;
    int status = step(m, time, dt);
    m->s.time = m->reached, m->s.set_since_step = 0, m->s.ended = status == END;
    for (int i = 0; INTERPOLATES && i < SCALARS; i++) m->s.v[i] = at(m, i, dt);
    update(m);
    if (status > WARNING) m->s.mode = status == ERROR || status == FATAL ? BROKEN : STEP_FAILED;
    return status;
}

static int leave_initialisation(Model *m) { return change_mode(m, INITIALISING, m->has_event_mode ? IN_EVENT : STEPPING); }

static int terminate(Model *m) {
    return m->s.mode > INITIALISING && m->s.mode < TERMINATED ? change_mode(m, m->s.mode, TERMINATED)
                                                              : illegal(m, "terminated out of turn");
}

static int enter_event_mode(Model *m) {
    if (!m->has_event_mode || m->s.ended) return illegal(m, "no event mode");
    return change_mode(m, m->exchanges ? CONTINUOUS : STEPPING, IN_EVENT);
}

static int update_discrete_states(Model *m) {
    if (m->s.mode != IN_EVENT || m->s.ended) return illegal(m, "discrete states updated in the wrong mode");
    update(m);
    int status = event(m, m->s.time);
    m->s.unsettled = status == AGAIN, m->s.ended = status == END;
    return status >= END ? OK : status;
}

static int leave_event_mode(Model *m, int to) {
    if (m->s.unsettled || m->s.ended) return illegal(m, "event mode left before the discrete states stood");
    return to == (m->exchanges ? CONTINUOUS : STEPPING) ? change_mode(m, IN_EVENT, to) : illegal(m, "of another kind");
}

static int set_time(Model *m, double time) {
    if (m->s.mode != CONTINUOUS || m->s.ended) return illegal(m, "time set in the wrong mode");
    if (time < m->s.earliest) return illegal(m, "time set back too far");
    if (time > m->stop || time > m->s.next_event) return illegal(m, "time set past the stop time or an event");
    m->s.time = time;
    return OK;
}

static int set_states(Model *m, const double *x, size_t count) {
    if (m->s.mode != CONTINUOUS || count != STATE_COUNT) return illegal(m, "states set out of turn");
    for (size_t i = 0; i < count; i++) m->s.v[STATES[2 * i]] = x[i];
    return OK;
}

/* `part` is 0 for the states, 1 for their derivatives and 2 for their nominal values. */
static int get_states(Model *m, double *x, size_t count, int part) {
    if (!m->exchanges || m->s.mode < INITIALISING || count != STATE_COUNT) return illegal(m, "states read out of turn");
    update(m);
    for (size_t i = 0; i < count; i++) x[i] = part == 2 ? 1 : m->s.v[STATES[2 * i + part]];
    return OK;
}

static int get_indicators(Model *m, double *z, size_t count) {
    if (!m->exchanges || m->s.mode < INITIALISING || count != INDICATOR_COUNT) return illegal(m, "no indicators now");
    update(m);
    indicate(m, m->s.time, z);
    return OK;
}

static int complete_step(Model *m, int no_earlier_state) {
    if (m->s.mode != CONTINUOUS || m->s.time < m->s.completed) return illegal(m, "step completed out of turn");
    if (no_earlier_state) m->promised = m->s.time;
    m->s.earliest = fmax(m->s.earliest, m->s.completed), m->s.completed = m->s.time;
    return OK;
}

static int get_state(Model *m, void **state) {
    if (!ROLLBACK) return illegal(m, "no rollback");
    if (!*state) *state = malloc(sizeof(State));
    memcpy(*state, &m->s, sizeof(State));
    return OK;
}

static int set_state(Model *m, void *state) {
    if (!ROLLBACK) return illegal(m, "no rollback");
    if (((State *)state)->time < m->promised) return illegal(m, "rolled back against its promise");
    memcpy(&m->s, state, sizeof(State));
    return OK;
}

static int free_state(void **state) {
    free(*state);
    *state = NULL;
    return OK;
}

static int deserialise(Model *m, const void *bytes, size_t size, void **state) {
    if (size != sizeof(State)) return illegal(m, "no state of this FMU");
    memcpy(*state = malloc(size), bytes, size);
    return OK;
}
