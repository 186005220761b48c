#include "fmi3Functions.h"
#include "model.h"

static int say(Model *m, int status, const char *text) {
    char message[200];
    snprintf(message, sizeof message, "%s at %g", text, m->s.time);
    ((fmi3LogMessageCallback)m->log)(m->environment, status, "test", message);
    return status;
}

const char *fmi3GetVersion(void) { return "3.0"; }

fmi3Instance fmi3InstantiateCoSimulation(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                         fmi3Boolean logging, fmi3Boolean event_mode, fmi3Boolean early_return,
                                         const fmi3ValueReference required[], size_t count,
                                         fmi3InstanceEnvironment environment, fmi3LogMessageCallback log,
                                         fmi3IntermediateUpdateCallback intermediate) {
    Model *m = event_mode && !EVENT_MODE ? NULL : create(name, environment, (void (*)())log);
    if (m) m->has_event_mode = event_mode, m->may_return_early = early_return;
    return m;
}

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
                                          fmi3Boolean logging, fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback log) {
    Model *m = create(name, environment, (void (*)())log);
    if (m) m->exchanges = m->has_event_mode = 1;
    return m;
}

void fmi3FreeInstance(fmi3Instance m) { destroy(m); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance instance, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop) {
    Model *m = instance;
    m->s.time = m->s.completed = start, m->stop = has_stop ? stop : INFINITY;
    return change_mode(m, INSTANTIATED, INITIALISING);
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance m) { return leave_initialisation(m); }
fmi3Status fmi3EnterConfigurationMode(fmi3Instance m) { return change_mode(m, INSTANTIATED, CONFIGURING); }
fmi3Status fmi3ExitConfigurationMode(fmi3Instance m) { return change_mode(m, CONFIGURING, INSTANTIATED); }
fmi3Status fmi3Terminate(fmi3Instance m) { return terminate(m); }

static int miscounted(Model *m, const fmi3ValueReference references[], size_t count, size_t scalars) {
    for (size_t i = 0; i < count; i++) scalars -= length(m, references[i]);
    return scalars ? illegal(m, "wrong number of values") : OK;
}

#define ARGUMENTS fmi3Instance instance, const fmi3ValueReference references[], size_t count
#define COUNTED(allowed, assignment) \
    if (miscounted(instance, references, count, scalars)) return ERROR; \
    COPY(allowed, assignment)
#define ACCESSORS(Type) \
    fmi3Status fmi3Get##Type(ARGUMENTS, fmi3##Type values[], size_t scalars) { COUNTED(may_get, values[k] = v[j]); } \
    fmi3Status fmi3Set##Type(ARGUMENTS, const fmi3##Type values[], size_t scalars) { COUNTED(may_set, v[j] = values[k]); }
ACCESSORS(Float64) ACCESSORS(Float32) ACCESSORS(Boolean)
ACCESSORS(Int8) ACCESSORS(Int16) ACCESSORS(Int32) ACCESSORS(Int64)
ACCESSORS(UInt8) ACCESSORS(UInt16) ACCESSORS(UInt32) ACCESSORS(UInt64)

/* Text is kept as its length in bytes, and binary data as its last byte. */
fmi3Status fmi3SetString(ARGUMENTS, const fmi3String values[], size_t scalars) {
    COUNTED(may_set, v[j] = strlen(values[k]));
}

fmi3Status fmi3SetBinary(ARGUMENTS, const size_t sizes[], const fmi3Binary values[], size_t scalars) {
    COUNTED(may_set, v[j] = values[k][sizes[k] - 1]);
}

fmi3Status fmi3DoStep(fmi3Instance m, fmi3Float64 time, fmi3Float64 dt, fmi3Boolean no_earlier_state,
                      fmi3Boolean *event, fmi3Boolean *ended, fmi3Boolean *early, fmi3Float64 *reached) {
    int status = advance(m, time, dt, no_earlier_state);
    *event = ((Model *)m)->s.owes_event, *ended = status == END, *reached = ((Model *)m)->s.time;
    *early = *reached < time + dt;
    return status == END ? OK : status;
}

fmi3Status fmi3GetFMUState(fmi3Instance m, fmi3FMUState *state) { return get_state(m, state); }
fmi3Status fmi3SetFMUState(fmi3Instance m, fmi3FMUState state) { return set_state(m, state); }
fmi3Status fmi3FreeFMUState(fmi3Instance m, fmi3FMUState *state) { return free_state(state); }
fmi3Status fmi3SerializedFMUStateSize(fmi3Instance m, fmi3FMUState state, size_t *size) { return *size = sizeof(State), OK; }
fmi3Status fmi3SerializeFMUState(fmi3Instance m, fmi3FMUState state, fmi3Byte bytes[], size_t size) {
    return memcpy(bytes, state, size), OK;
}
fmi3Status fmi3DeserializeFMUState(fmi3Instance m, const fmi3Byte bytes[], size_t size, fmi3FMUState *state) {
    return deserialise(m, bytes, size, state);
}

fmi3Status fmi3EnterEventMode(fmi3Instance m) { return enter_event_mode(m); }
fmi3Status fmi3EnterStepMode(fmi3Instance m) { return leave_event_mode(m, STEPPING); }
fmi3Status fmi3EnterContinuousTimeMode(fmi3Instance m) { return leave_event_mode(m, CONTINUOUS); }
fmi3Status fmi3SetTime(fmi3Instance m, fmi3Float64 time) { return set_time(m, time); }
fmi3Status fmi3SetContinuousStates(fmi3Instance m, const fmi3Float64 x[], size_t count) { return set_states(m, x, count); }
fmi3Status fmi3GetContinuousStates(fmi3Instance m, fmi3Float64 x[], size_t count) { return get_states(m, x, count, 0); }
fmi3Status fmi3GetContinuousStateDerivatives(fmi3Instance m, fmi3Float64 x[], size_t count) { return get_states(m, x, count, 1); }
fmi3Status fmi3GetNominalsOfContinuousStates(fmi3Instance m, fmi3Float64 x[], size_t count) { return get_states(m, x, count, 2); }
fmi3Status fmi3GetEventIndicators(fmi3Instance m, fmi3Float64 z[], size_t count) { return get_indicators(m, z, count); }
fmi3Status fmi3GetNumberOfContinuousStates(fmi3Instance m, size_t *count) { return *count = STATE_COUNT, OK; }
fmi3Status fmi3GetNumberOfEventIndicators(fmi3Instance m, size_t *count) { return *count = INDICATOR_COUNT, OK; }

fmi3Status fmi3UpdateDiscreteStates(fmi3Instance instance, fmi3Boolean *again, fmi3Boolean *ended, fmi3Boolean *nominals,
                                    fmi3Boolean *values, fmi3Boolean *is_known, fmi3Float64 *when) {
    Model *m = instance;
    int status = update_discrete_states(m);
    *again = m->s.unsettled, *ended = m->s.ended, *nominals = 0, *values = 1;
    *is_known = isfinite(m->s.next_event), *when = m->s.next_event;
    return status;
}

fmi3Status fmi3CompletedIntegratorStep(fmi3Instance m, fmi3Boolean promise, fmi3Boolean *event, fmi3Boolean *ended) {
    *event = is_step_event(m, ((Model *)m)->s.time), *ended = 0;
    return complete_step(m, promise);
}
