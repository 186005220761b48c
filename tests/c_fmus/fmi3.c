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
    return create(name, environment, (void (*)())log);
}

void fmi3FreeInstance(fmi3Instance m) { destroy(m); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance instance, fmi3Boolean has_tolerance, fmi3Float64 tolerance,
                                       fmi3Float64 start, fmi3Boolean has_stop, fmi3Float64 stop) {
    Model *m = instance;
    m->s.time = start, m->stop = has_stop ? stop : INFINITY;
    return change_mode(m, INSTANTIATED, INITIALISING);
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance m) { return change_mode(m, INITIALISING, STEPPING); }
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
    int status = advance(m, time, dt);
    *event = *early = 0, *ended = status == END, *reached = time + dt;
    return status == END ? OK : status;
}

fmi3Status fmi3GetFMUState(fmi3Instance m, fmi3FMUState *state) { return get_state(m, state); }
fmi3Status fmi3SetFMUState(fmi3Instance m, fmi3FMUState state) { return set_state(m, state); }
fmi3Status fmi3FreeFMUState(fmi3Instance m, fmi3FMUState *state) { return free_state(state); }
