/* FMI 3 co-simulation. The last value reference is the time. What the standard has beyond this is generated, and fails. */
#include "fmi3Functions.h"
#define EXPORTED FMI3_Export
#include "instance.h"
#include "state.h"
#include "direct.h"

static fmi3Status report(Instance *m, fmi3Status status) {
    const char *category = status == fmi3Error ? "logStatusError" : status == fmi3Discard ? "logStatusDiscard" : "logEvents";
    if (m->log) ((fmi3LogMessageCallback)m->log)(m->environment, status, category, m->message);
    return status;
}

static fmi3Status outcome(Instance *m, int status) { return status ? report(m, fmi3Error) : fmi3OK; }

int gustloom_lacks(void *m, const char *function) { return outcome(m, fail(m, "this FMU does not support %s", function)); }

const char *fmi3GetVersion(void) { return fmi3Version; }
fmi3Status fmi3SetDebugLogging(fmi3Instance m, fmi3Boolean on, size_t count, const fmi3String names[]) { return fmi3OK; }

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                         fmi3Boolean logging, fmi3Boolean event_mode, fmi3Boolean early_return,
                                         const fmi3ValueReference required[], size_t count,
                                         fmi3InstanceEnvironment environment, fmi3LogMessageCallback log,
                                         fmi3IntermediateUpdateCallback intermediate) {
    Instance *m = allocate(name, (void (*)(void))log, environment);
    if (!m) return NULL;
    int status = event_mode ? fail(m, "this FMU has no event mode") : open_model(m, token, resources);
    return outcome(m, status) ? destroy(m), NULL : m;
}

void fmi3FreeInstance(fmi3Instance m) { destroy(m); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance instance, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop) {
    Instance *m = instance;
    if (m->now.mode == INSTANTIATED) m->now.time = start, m->now.is_stale = 1;
    return outcome(m, change_mode(m, INSTANTIATED, INITIALISING));
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance m) { return outcome(m, change_mode(m, INITIALISING, STEPPING)); }
fmi3Status fmi3Terminate(fmi3Instance m) { return ((Instance *)m)->now.mode = STOPPED, fmi3OK; }
fmi3Status fmi3Reset(fmi3Instance m) { return reset(m), fmi3OK; }

#define ARGUMENTS fmi3Instance instance, const fmi3ValueReference references[], size_t count
#define EACH(finder, kind, action)                                                                  \
    Instance *m = instance;                                                                         \
    for (size_t i = 0, k = 0; i < count; i++) {                                                     \
        const Variable *v = finder(m, references[i], kind);                                         \
        if (!v) return outcome(m, FAILURE);                                                          \
        if (k + v->count > scalars) return outcome(m, fail(m, "too few values for %s", v->name));   \
        for (int j = 0; j < v->count; j++, k++) action;                                             \
    }                                                                                               \
    return fmi3OK
#define WORD WORD_AT(m->memory, SCALARS[v->first + j].value)

fmi3Status fmi3GetFloat64(ARGUMENTS, fmi3Float64 values[], size_t scalars) {
    EACH(find_to_get, AS_REAL, memcpy(values + k, references[i] == VARIABLE_COUNT - 1 ? (void *)&m->now.time : (void *)&WORD, 8));
}
fmi3Status fmi3GetInt64(ARGUMENTS, fmi3Int64 values[], size_t scalars) { EACH(find_to_get, AS_INTEGER, values[k] = WORD); }
fmi3Status fmi3GetBoolean(ARGUMENTS, fmi3Boolean values[], size_t scalars) { EACH(find_to_get, AS_BOOLEAN, values[k] = WORD != 0); }
fmi3Status fmi3GetString(ARGUMENTS, fmi3String values[], size_t scalars) { EACH(find_to_get, AS_TEXT, values[k] = v->text); }

fmi3Status fmi3SetFloat64(ARGUMENTS, const fmi3Float64 values[], size_t scalars) { EACH(find_to_set, AS_REAL, set_word(m, v, j, word_of(values[k]))); }
fmi3Status fmi3SetInt64(ARGUMENTS, const fmi3Int64 values[], size_t scalars) { EACH(find_to_set, AS_INTEGER, set_word(m, v, j, values[k])); }
fmi3Status fmi3SetBoolean(ARGUMENTS, const fmi3Boolean values[], size_t scalars) { EACH(find_to_set, AS_BOOLEAN, set_word(m, v, j, values[k])); }

fmi3Status fmi3DoStep(fmi3Instance instance, fmi3Float64 time, fmi3Float64 dt, fmi3Boolean no_earlier_state,
                      fmi3Boolean *event, fmi3Boolean *ended, fmi3Boolean *early, fmi3Float64 *reached) {
    Instance *m = instance;
    int status = step(m, time, dt);
    *event = *early = 0, *ended = status == ENDED, *reached = m->now.time;
    return status == OK ? fmi3OK : report(m, status == ENDED ? fmi3OK : status == TOO_LONG ? fmi3Discard : fmi3Error);
}

fmi3Status fmi3GetFMUState(fmi3Instance m, fmi3FMUState *state) { return outcome(m, save_state(m, state)); }
fmi3Status fmi3SetFMUState(fmi3Instance m, fmi3FMUState state) { return outcome(m, restore_state(m, state)); }
fmi3Status fmi3FreeFMUState(fmi3Instance m, fmi3FMUState *state) { return state ? free(*state), *state = NULL, fmi3OK : fmi3OK; }

fmi3Status fmi3SerializedFMUStateSize(fmi3Instance m, fmi3FMUState state, size_t *size) {
    return state ? *size = ((State *)state)->size, fmi3OK : outcome(m, fail(m, "there is no state"));
}

fmi3Status fmi3SerializeFMUState(fmi3Instance m, fmi3FMUState state, fmi3Byte bytes[], size_t size) {
    return outcome(m, serialise_state(m, state, bytes, size));
}

fmi3Status fmi3DeserializeFMUState(fmi3Instance m, const fmi3Byte bytes[], size_t size, fmi3FMUState *state) {
    return outcome(m, deserialise_state(m, bytes, size, state));
}
