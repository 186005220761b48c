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
    return create(name, callbacks->componentEnvironment, (void (*)())callbacks->logger);
}

void fmi2FreeInstance(fmi2Component m) { destroy(m); }

fmi2Status fmi2SetupExperiment(fmi2Component instance, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    Model *m = instance;
    m->s.time = start, m->stop = has_stop ? stop : INFINITY;
    return change_mode(m, INSTANTIATED, INSTANTIATED);
}

fmi2Status fmi2EnterInitializationMode(fmi2Component m) { return change_mode(m, INSTANTIATED, INITIALISING); }
fmi2Status fmi2ExitInitializationMode(fmi2Component m) { return change_mode(m, INITIALISING, STEPPING); }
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
    int status = advance(m, time, dt);
    return status == END ? DISCARD : status;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component m, const fmi2StatusKind kind, fmi2Boolean *value) {
    *value = ((Model *)m)->ended;
    return OK;
}

fmi2Status fmi2GetFMUstate(fmi2Component m, fmi2FMUstate *state) { return get_state(m, state); }
fmi2Status fmi2SetFMUstate(fmi2Component m, fmi2FMUstate state) { return set_state(m, state); }
fmi2Status fmi2FreeFMUstate(fmi2Component m, fmi2FMUstate *state) { return free_state(state); }
