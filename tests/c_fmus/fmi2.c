#include "fmi2Functions.h"
#include "model.h"

static int say(Model *m, int status, const char *text) {
    ((fmi2CallbackLogger)m->log)(m->environment, m->name, status, "test", "%s at %g", text, m->s.time);
    return status;
}

const char *fmi2GetTypesPlatform(void) { return "default"; }
const char *fmi2GetVersion(void) { return "2.0"; }
fmi2Status fmi2SetDebugLogging(fmi2Component m, fmi2Boolean on, size_t count, const fmi2String names[]) { return OK; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
    Model *m = create(name, callbacks->componentEnvironment, (void (*)())callbacks->logger);
    if (m) m->exchanges = m->has_event_mode = type == fmi2ModelExchange;
    return m;
}

void fmi2FreeInstance(fmi2Component m) { destroy(m); }

fmi2Status fmi2SetupExperiment(fmi2Component instance, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    Model *m = instance;
    m->s.time = m->s.completed = start, m->stop = has_stop ? stop : INFINITY;
    return change_mode(m, INSTANTIATED, INSTANTIATED);
}

fmi2Status fmi2EnterInitializationMode(fmi2Component m) { return change_mode(m, INSTANTIATED, INITIALISING); }
fmi2Status fmi2ExitInitializationMode(fmi2Component m) { return leave_initialisation(m); }
fmi2Status fmi2Terminate(fmi2Component m) { return terminate(m); }

#define ARGUMENTS fmi2Component instance, const fmi2ValueReference references[], size_t count
#define ACCESSORS(Type) \
    fmi2Status fmi2Get##Type(ARGUMENTS, fmi2##Type values[]) { COPY(may_get, values[k] = v[j]); } \
    fmi2Status fmi2Set##Type(ARGUMENTS, const fmi2##Type values[]) { COPY(may_set, v[j] = values[k]); }
ACCESSORS(Real) ACCESSORS(Integer) ACCESSORS(Boolean)

/* Text is kept as its length in bytes. */
fmi2Status fmi2SetString(ARGUMENTS, const fmi2String values[]) { COPY(may_set, v[j] = strlen(values[k])); }

fmi2Status fmi2SetRealInputDerivatives(ARGUMENTS, const fmi2Integer orders[], const fmi2Real values[]) {
    Model *m = instance;
    for (size_t i = 0; i < count; i++) {
        if (!INTERPOLATES || CAUSALITY[references[i]] != 'i') return illegal(m, "no input derivatives");
        m->s.derivative[FIRST[references[i]]][orders[i] - 1] = values[i];
    }
    return OK;
}

fmi2Status fmi2DoStep(fmi2Component m, fmi2Real time, fmi2Real dt, fmi2Boolean no_earlier_state) {
    int status = advance(m, time, dt, no_earlier_state);
    return status == END ? DISCARD : status;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component m, const fmi2StatusKind kind, fmi2Boolean *value) {
    *value = ((Model *)m)->s.ended;
    return OK;
}

fmi2Status fmi2GetRealStatus(fmi2Component m, const fmi2StatusKind kind, fmi2Real *value) {
    *value = ((Model *)m)->s.time;
    return OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component m, fmi2FMUstate *state) { return get_state(m, state); }
fmi2Status fmi2SetFMUstate(fmi2Component m, fmi2FMUstate state) { return set_state(m, state); }
fmi2Status fmi2FreeFMUstate(fmi2Component m, fmi2FMUstate *state) { return free_state(state); }
fmi2Status fmi2SerializedFMUstateSize(fmi2Component m, fmi2FMUstate state, size_t *size) { return *size = sizeof(State), OK; }
fmi2Status fmi2SerializeFMUstate(fmi2Component m, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    return memcpy(bytes, state, size), OK;
}
fmi2Status fmi2DeSerializeFMUstate(fmi2Component m, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    return deserialise(m, bytes, size, state);
}

fmi2Status fmi2EnterEventMode(fmi2Component m) { return enter_event_mode(m); }
fmi2Status fmi2EnterContinuousTimeMode(fmi2Component m) { return leave_event_mode(m, CONTINUOUS); }
fmi2Status fmi2SetTime(fmi2Component m, fmi2Real time) { return set_time(m, time); }
fmi2Status fmi2SetContinuousStates(fmi2Component m, const fmi2Real x[], size_t count) { return set_states(m, x, count); }
fmi2Status fmi2GetContinuousStates(fmi2Component m, fmi2Real x[], size_t count) { return get_states(m, x, count, 0); }
fmi2Status fmi2GetDerivatives(fmi2Component m, fmi2Real x[], size_t count) { return get_states(m, x, count, 1); }
fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component m, fmi2Real x[], size_t count) { return get_states(m, x, count, 2); }
fmi2Status fmi2GetEventIndicators(fmi2Component m, fmi2Real z[], size_t count) { return get_indicators(m, z, count); }

fmi2Status fmi2NewDiscreteStates(fmi2Component instance, fmi2EventInfo *info) {
    Model *m = instance;
    int status = update_discrete_states(m);
    *info = (fmi2EventInfo){m->s.unsettled, m->s.ended, 0, 1, isfinite(m->s.next_event), m->s.next_event};
    return status;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component m, fmi2Boolean promise, fmi2Boolean *event, fmi2Boolean *ended) {
    *event = is_step_event(m, ((Model *)m)->s.time), *ended = 0;
    return complete_step(m, promise);
}
