/* FMI 2 co-simulation. Every variable is a scalar. */
#include "fmi2Functions.h"
#define EXPORTED FMI2_Export
#include "instance.h"
#include "state.h"
#include "direct.h"

static void report(Instance *m, fmi2Status status) {
    const char *category = status == fmi2Error ? "logStatusError" : "logStatusDiscard";
    if (m->log) ((fmi2CallbackLogger)m->log)(m->environment, m->name, status, category, "%s", m->message);
}

static fmi2Status outcome(Instance *m, int status) { return status ? report(m, fmi2Error), fmi2Error : fmi2OK; }
static fmi2Status lacks(Instance *m, const char *what) { return outcome(m, fail(m, "this FMU has no %s", what)); }

/* Hosts write file:///path, file:/path or file://localhost/path, with %20 for a space, or a plain path. */
static void path_of(const char *uri, char *path, size_t room) {
    int is_uri = !strncmp(uri, "file:", 5);
    if (is_uri) uri += !strncmp(uri, "file://localhost/", 17) ? 16 : !strncmp(uri, "file:///", 8) ? 7 : 5;
#ifdef _WIN32
    while (is_uri && uri[0] == '/' && (uri[1] == '/' ? uri[2] && uri[3] == ':' : uri[1] && uri[2] == ':')) uri++;
#endif
    for (; *uri && room > 1; room--) {
        int is_escape = is_uri && uri[0] == '%' && strspn(uri + 1, "0123456789abcdefABCDEF") >= 2;
        *path++ = is_escape ? (char)strtol((char[]){uri[1], uri[2], 0}, NULL, 16) : *uri;
        uri += is_escape ? 3 : 1;
    }
    *path = 0;
}

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }
fmi2Status fmi2SetDebugLogging(fmi2Component m, fmi2Boolean on, size_t count, const fmi2String names[]) { return fmi2OK; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible, fmi2Boolean logging) {
    char path[4096];
    Instance *m = allocate(name, host ? (void (*)(void))host->logger : NULL, host ? host->componentEnvironment : NULL);
    if (!m) return NULL;
    path_of(resources ? resources : "", path, sizeof path);
    int status = type == fmi2CoSimulation ? open_model(m, guid, path) : fail(m, "this FMU is for co-simulation only");
    return outcome(m, status) ? destroy(m), NULL : m;
}

void fmi2FreeInstance(fmi2Component m) { destroy(m); }

fmi2Status fmi2SetupExperiment(fmi2Component instance, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
    Instance *m = instance;
    if (m->now.mode == INSTANTIATED) m->now.time = start, m->now.is_stale = 1;
    return outcome(m, change_mode(m, INSTANTIATED, INSTANTIATED));
}

fmi2Status fmi2EnterInitializationMode(fmi2Component m) { return outcome(m, change_mode(m, INSTANTIATED, INITIALISING)); }
fmi2Status fmi2ExitInitializationMode(fmi2Component m) { return outcome(m, change_mode(m, INITIALISING, STEPPING)); }
fmi2Status fmi2Terminate(fmi2Component m) { return ((Instance *)m)->now.mode = STOPPED, fmi2OK; }
fmi2Status fmi2Reset(fmi2Component m) { return reset(m), fmi2OK; }

#define ARGUMENTS fmi2Component instance, const fmi2ValueReference references[], size_t count
#define EACH(finder, kind, action)                             \
    Instance *m = instance;                                    \
    for (size_t i = 0; i < count; i++) {                       \
        const Variable *v = finder(m, references[i], kind);    \
        if (!v) return outcome(m, FAILURE);                     \
        action;                                                \
    }                                                          \
    return fmi2OK
#define WORD WORD_AT(m->memory, SCALARS[v->first].value)

fmi2Status fmi2GetReal(ARGUMENTS, fmi2Real values[]) { EACH(find_to_get, AS_REAL, memcpy(values + i, &WORD, 8)); }
fmi2Status fmi2GetBoolean(ARGUMENTS, fmi2Boolean values[]) { EACH(find_to_get, AS_BOOLEAN, values[i] = WORD != 0); }
fmi2Status fmi2GetString(ARGUMENTS, fmi2String values[]) { EACH(find_to_get, AS_TEXT, values[i] = v->text); }
fmi2Status fmi2GetInteger(ARGUMENTS, fmi2Integer values[]) {
    EACH(find_to_get, AS_INTEGER, if ((values[i] = (fmi2Integer)WORD) != WORD)
         return outcome(m, fail(m, "%s does not fit the 32 bits of FMI 2; export for FMI 3", v->name)));
}

fmi2Status fmi2SetReal(ARGUMENTS, const fmi2Real values[]) { EACH(find_to_set, AS_REAL, set_word(m, v, 0, word_of(values[i]))); }
fmi2Status fmi2SetInteger(ARGUMENTS, const fmi2Integer values[]) { EACH(find_to_set, AS_INTEGER, set_word(m, v, 0, values[i])); }
fmi2Status fmi2SetBoolean(ARGUMENTS, const fmi2Boolean values[]) { EACH(find_to_set, AS_BOOLEAN, set_word(m, v, 0, values[i] != 0)); }
fmi2Status fmi2SetString(ARGUMENTS, const fmi2String values[]) { EACH(find_to_set, AS_TEXT, (void)v); }

static int set_derivative(Instance *m, const Variable *v, int order, double value) {
    static const double factorials[] = {1, 2, 6};
    int curve = v->access == IS_INPUT ? SCALARS[v->first].curve : 0;
    if (!curve || order < 1 || order > 3) return fail(m, "%s takes no derivative of order %d", v->name, order);
    REAL_AT(m->memory, curve + 8 * (order - 1)) = value / factorials[order - 1];
    m->now.is_sloped |= value != 0;
    return OK;
}

fmi2Status fmi2SetRealInputDerivatives(ARGUMENTS, const fmi2Integer orders[], const fmi2Real values[]) {
    EACH(find, AS_REAL, if (set_derivative(m, v, orders[i], values[i])) return outcome(m, FAILURE));
}

fmi2Status fmi2DoStep(fmi2Component m, fmi2Real time, fmi2Real dt, fmi2Boolean no_earlier_state) {
    int status = step(m, time, dt);
    return status == OK || status == FAILURE ? outcome(m, status) : (report(m, fmi2Discard), fmi2Discard);
}

fmi2Status fmi2GetRealStatus(fmi2Component m, const fmi2StatusKind kind, fmi2Real *value) {
    return kind == fmi2LastSuccessfulTime ? *value = ((Instance *)m)->now.time, fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component m, const fmi2StatusKind kind, fmi2Boolean *value) {
    return kind == fmi2Terminated ? *value = ((Instance *)m)->now.has_ended, fmi2OK : fmi2Discard;
}

fmi2Status fmi2GetFMUstate(fmi2Component m, fmi2FMUstate *state) { return outcome(m, save_state(m, state)); }
fmi2Status fmi2SetFMUstate(fmi2Component m, fmi2FMUstate state) { return outcome(m, restore_state(m, state)); }
fmi2Status fmi2FreeFMUstate(fmi2Component m, fmi2FMUstate *state) { return state ? free(*state), *state = NULL, fmi2OK : fmi2OK; }

fmi2Status fmi2SerializedFMUstateSize(fmi2Component m, fmi2FMUstate state, size_t *size) {
    return state ? *size = ((State *)state)->size, fmi2OK : lacks(m, "such state");
}

fmi2Status fmi2SerializeFMUstate(fmi2Component m, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    return outcome(m, serialise_state(m, state, bytes, size));
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component m, const fmi2Byte bytes[], size_t size, fmi2FMUstate *state) {
    return outcome(m, deserialise_state(m, bytes, size, state));
}

fmi2Status fmi2GetStatus(fmi2Component m, const fmi2StatusKind kind, fmi2Status *value) { return fmi2Discard; }
fmi2Status fmi2GetIntegerStatus(fmi2Component m, const fmi2StatusKind kind, fmi2Integer *value) { return fmi2Discard; }
fmi2Status fmi2GetStringStatus(fmi2Component m, const fmi2StatusKind kind, fmi2String *value) { return fmi2Discard; }
fmi2Status fmi2CancelStep(fmi2Component m) { return lacks(m, "asynchronous steps"); }
fmi2Status fmi2GetRealOutputDerivatives(ARGUMENTS, const fmi2Integer orders[], fmi2Real values[]) { return lacks(instance, "output derivatives"); }

fmi2Status fmi2GetDirectionalDerivative(ARGUMENTS, const fmi2ValueReference knowns[], size_t known_count,
                                        const fmi2Real seed[], fmi2Real result[]) {
    return lacks(instance, "directional derivatives");
}
