/* One instance of an exported model: its memory, its variables and its steps. FMI 2 and FMI 3 are thin layers on this.

   Every value is an 8-byte word in `memory`. A native model's code works on that memory itself; a worker is sent a copy.
   Nothing is global, so instances are independent and may run on different threads. */
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OK, ENDED, TOO_LONG, FAILURE }; /* the low byte of a model's status */
enum { START, STEP, UPDATE, SAVE, RESTORE, STEP_AND_UPDATE };
enum { INSTANTIATED, INITIALISING, STEPPING, STOPPED, BROKEN };
enum { AS_REAL, AS_INTEGER, AS_BOOLEAN, AS_TEXT };
enum { IS_CONSTANT, IS_SETTING, IS_INPUT, IS_RESULT }; /* a setting is a parameter, or a start value that has an effect */

typedef int Entry(void *context, double time, double dt);

typedef struct {
    const char *name;
    int kind, access, first, count;
    double lowest, highest; /* what is allowed, both ends included */
    const char *text;       /* a text's value, or a number's range in words */
} Variable;

typedef struct {
    int value, curve; /* offsets. A continuous input has a curve: the coefficients of its powers 1 to 3 */
    int is_followed;  /* the model reads that curve; otherwise it is given the mean */
} Scalar;

typedef struct { int at, target; } Pointer;
typedef struct { int at; Entry *entry; } Function;

/* Generated: IDENTITY, the sizes, IMAGE, and the tables VARIABLES, SCALARS, INPUTS, RESETS, POINTERS, FUNCTIONS and
   MESSAGES. All but the first two end in a row that is not one. */
#include "model.h"

typedef struct {
    double time;
    int mode, is_stale, is_sloped, has_ended;
} Progress;

typedef struct Instance {
    Progress now;
    char *memory, *pristine; /* `pristine` is what was set, before the model's start has acted on it */
    struct Worker *worker;
    void *kept; /* Gustloom's own master keeps one saved state here */
    void (*log)(void);
    void *environment;
    char *name;
    char message[2000];
} Instance;

#define REAL_AT(memory, offset) (*(double *)((memory) + (offset)))
#define WORD_AT(memory, offset) (*(int64_t *)((memory) + (offset)))

static int fail(Instance *m, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(m->message, sizeof m->message, format, arguments);
    va_end(arguments);
    return FAILURE;
}

#if USES_WORKER
#include "worker.h"
#else
__attribute__((cold, noinline)) static int explained(Instance *m, int status) {
    fail(m, "%s", MESSAGES[status >> 8]);
    return status & 255;
}

static inline int run(Instance *m, int command, double time, double dt) {
    Entry *entry = command == STEP ? STEP_ENTRY : command == UPDATE ? UPDATE_ENTRY : START_ENTRY;
    int status = entry ? entry(m->memory + ROOT, time, dt) : OK;
    return status ? explained(m, status) : OK;
}

static inline int step_and_update(Instance *m, double time, double dt) {
    int status = run(m, STEP, time, dt);
    int later = status > ENDED ? OK : run(m, UPDATE, time + dt, 0);
    return later ? later : status;
}
#endif

/* Fills in the addresses, or with `base` zero blanks them, so that a state does not depend on where it lay. */
static void relocate(char *memory, char *base, size_t size) {
    for (const Pointer *p = POINTERS; p->at >= 0 && (size_t)p->at < size; p++)
        *(char **)(memory + p->at) = base ? base + p->target : NULL;
    for (const Function *f = FUNCTIONS; f->at >= 0 && (size_t)f->at < size; f++)
        *(Entry **)(memory + f->at) = base ? f->entry : NULL;
}

static void reset(Instance *m) {
    memcpy(m->memory, IMAGE, MEMORY_SIZE);
    relocate(m->memory, m->memory, MEMORY_SIZE);
    memcpy(m->pristine, m->memory, STATE_SIZE);
    m->now = (Progress){.is_stale = 1};
}

static void destroy(Instance *m) {
    if (!m) return;
#if USES_WORKER
    dismiss(m);
#endif
    free(m->memory), free(m->pristine), free(m->kept), free(m->name), free(m);
}

static Instance *allocate(const char *name, void (*log)(void), void *environment) {
    Instance *m = calloc(1, sizeof *m);
    if (!m) return NULL;
    name = name ? name : "";
    m->memory = malloc(MEMORY_SIZE), m->pristine = malloc(STATE_SIZE), m->name = malloc(strlen(name) + 1);
    if (!m->memory || !m->pristine || !m->name) return destroy(m), NULL;
    strcpy(m->name, name);
    m->log = log, m->environment = environment;
    reset(m);
    return m;
}

static int open_model(Instance *m, const char *identity, const char *resources) {
    if (!identity || strcmp(identity, IDENTITY)) return fail(m, "the binary does not belong to this modelDescription.xml");
#if USES_WORKER
    return hire(m, resources);
#else
    return OK;
#endif
}

static int check_ranges(Instance *m) {
    for (const Variable *v = VARIABLES; v < VARIABLES + VARIABLE_COUNT; v++)
        for (int i = 0; (v->access == IS_SETTING || v->access == IS_INPUT) && i < v->count; i++) {
            int offset = SCALARS[v->first + i].value;
            double value = v->kind == AS_REAL ? REAL_AT(m->memory, offset) : (double)WORD_AT(m->memory, offset);
            if (!(value >= v->lowest && value <= v->highest))
                return fail(m, "%s is %g, but must be %s", v->name, value, v->text);
        }
    return OK;
}

static inline int update(Instance *m, double time) {
    if (IS_TASK) {
        if (check_ranges(m)) return FAILURE;
        for (const int *at = RESETS; *at >= 0; at++) memcpy(m->memory + *at, IMAGE + *at, 8);
    }
    return run(m, UPDATE, time, 0);
}

/* The model may be started again and again while its host sets values, each time from what was set. */
static int start(Instance *m) {
    for (const Scalar *input = INPUTS; input->value >= 0; input++)
        WORD_AT(m->pristine, input->value) = WORD_AT(m->memory, input->value);
    memcpy(m->memory, m->pristine, STATE_SIZE);
    int status = check_ranges(m);
    if (!status) status = run(m, START, m->now.time, 0);
    return status ? status : update(m, m->now.time);
}

/* Brings the outputs in line with what has been set. */
static int refresh(Instance *m) {
    if (!m->now.is_stale || m->now.mode > STEPPING) return OK;
    int status = m->now.mode == STEPPING ? update(m, m->now.time) : start(m);
    m->now.has_ended |= status == ENDED;
    m->now.is_stale = status > ENDED;
    return status > ENDED ? FAILURE : OK;
}

static int change_mode(Instance *m, int from, int to) {
    if (m->now.mode != from) return fail(m, "this call is not allowed in the FMU's present mode");
    if (to == STEPPING && refresh(m)) return m->now.mode = BROKEN, FAILURE;
    m->now.mode = to;
    return OK;
}

static const Variable *find(Instance *m, unsigned reference, int kind) {
    if (reference < VARIABLE_COUNT && VARIABLES[reference].kind == kind) return VARIABLES + reference;
    return fail(m, "no variable of this type has the value reference %u", reference), NULL;
}

static const Variable *find_to_get(Instance *m, unsigned reference, int kind) {
    const Variable *v = find(m, reference, kind);
    return v && (v->access == IS_CONSTANT || v->access == IS_INPUT || !m->now.is_stale || !refresh(m)) ? v : NULL;
}

static const Variable *find_to_set(Instance *m, unsigned reference, int kind) {
    const Variable *v = find(m, reference, kind);
    if (!v || (v->access == IS_INPUT && m->now.mode <= STEPPING) || (v->access == IS_SETTING && m->now.mode < STEPPING)) return v;
    return fail(m, v->access == IS_CONSTANT || v->access == IS_RESULT ? "%s cannot be set" : "it is too late to set %s", v->name), NULL;
}

static inline void set_word(Instance *m, const Variable *v, int element, int64_t word) {
    int offset = SCALARS[v->first + element].value;
    m->now.is_stale |= WORD_AT(m->memory, offset) != word || m->now.mode < STEPPING;
    WORD_AT(m->memory, offset) = word;
    if (m->now.mode < STEPPING) WORD_AT(m->pristine, offset) = word;
}

static inline int64_t word_of(double value) {
    int64_t word;
    return memcpy(&word, &value, 8), word;
}

/* A step along inputs that have derivatives. Those hold for this step only, after which each input is where it ended. */
static int sloped_step(Instance *m, double time, double dt) {
    double values[sizeof INPUTS / sizeof *INPUTS];
    for (const Scalar *input = INPUTS; input->value >= 0; input++) {
        const double *c = &REAL_AT(m->memory, input->curve);
        values[input - INPUTS] = REAL_AT(m->memory, input->value);
        if (input->curve && !input->is_followed)
            REAL_AT(m->memory, input->value) += dt * (c[0] / 2 + dt * (c[1] / 3 + dt * c[2] / 4));
    }
    int status = run(m, STEP, time, dt);
    for (const Scalar *input = INPUTS; input->value >= 0; input++) {
        double *c = &REAL_AT(m->memory, input->curve);
        if (!input->curve) continue;
        REAL_AT(m->memory, input->value) = values[input - INPUTS] + dt * (c[0] + dt * (c[1] + dt * c[2]));
        c[0] += dt * (2 * c[1] + 3 * dt * c[2]), c[1] += 3 * dt * c[2];
    }
    int later = status > ENDED ? OK : update(m, time + dt);
    for (const Scalar *input = INPUTS; input->value >= 0; input++)
        if (input->curve) memset(m->memory + input->curve, 0, 24);
    m->now.is_sloped = 0;
    return later ? later : status;
}

__attribute__((cold, noinline)) static int stopped(Instance *m, int status, double end) {
    if (status == ENDED) m->now.time = end;
    m->now.mode = status == FAILURE ? BROKEN : STOPPED, m->now.has_ended = status == ENDED;
    return status;
}

__attribute__((noinline)) static int unusual_step(Instance *m, double time, double dt) {
    if (m->now.mode != STEPPING || !(dt > 0))
        return fail(m, m->now.mode == STEPPING ? "a step must be longer than zero" : "the FMU is not ready to step");
    int status = m->now.has_ended ? ENDED : m->now.is_sloped ? sloped_step(m, time, dt) : refresh(m);
    m->now.is_stale = 0;
    return status ? stopped(m, status, time + dt) : (m->now.time = time + dt, OK);
}

static inline int step(Instance *m, double time, double dt) {
    if (IS_TASK || ((m->now.mode ^ STEPPING) | m->now.is_sloped | m->now.has_ended) || !(dt > 0))
        return unusual_step(m, time, dt);
    int status = step_and_update(m, time, dt);
    m->now.is_stale = 0;
    return status ? stopped(m, status, time + dt) : (m->now.time = time + dt, OK);
}
