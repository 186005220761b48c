/* A plain FMI host with no Python in it. It reads one command a line, and answers each with a line: a status, then any
   value or logged message. Compile it with VERSION 2 or 3. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <malloc.h>

#ifdef _WIN32
#include <windows.h>
#define open_library(path) (void *)LoadLibraryA(path)
#define find(library, name) (void *)GetProcAddress(library, name)
static size_t memory_in_use(void) {
    size_t total = 0;
    for (_HEAPINFO block = {0}; _heapwalk(&block) == _HEAPOK;) total += block._useflag == _USEDENTRY ? block._size : 0;
    return total;
}
#else
#include <dlfcn.h>
/* Globally, which is the harder case for two FMUs with the same symbols. */
#define open_library(path) dlopen(path, RTLD_NOW | RTLD_GLOBAL)
#define find dlsym
static size_t memory_in_use(void) { return mallinfo2().uordblks + mallinfo2().hblkhd; }
#endif

static char said[4000], line[1 << 20], bytes[1 << 19];
static struct { void *library, *instance, *state; } slots[8], *slot;

#if VERSION == 2
#include "fmi2FunctionTypes.h"
#define CALL(name, ...) ((fmi2##name##TYPE *)find(slot->library, "fmi2" #name))(__VA_ARGS__)
#define EITHER(two, three) two
static void hear(void *environment, const char *name, fmi2Status status, const char *category, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(said, sizeof said, format, arguments);
    va_end(arguments);
}
static const fmi2CallbackFunctions callbacks = {hear, calloc, free};
#else
#include "fmi3FunctionTypes.h"
#define CALL(name, ...) ((fmi3##name##TYPE *)find(slot->library, "fmi3" #name))(__VA_ARGS__)
#define EITHER(two, three) three
static void hear(void *environment, fmi3Status status, const char *category, const char *message) {
    snprintf(said, sizeof said, "%s", message);
}
#endif

static char *next(void) { return strtok(NULL, "\t\r\n"); }

static int obey(const char *command) {
    void *m = slot->instance;
    size_t size = 0;
    if (!strcmp(command, "new")) {
        char *path = next(), *token = next(), *resources = next();
        if (!(slot->library = open_library(path))) return 4;
        slot->instance = EITHER(CALL(Instantiate, "m", fmi2CoSimulation, token, resources, &callbacks, 0, 0),
                                CALL(InstantiateCoSimulation, "m", token, resources, 0, 0, 0, 0, NULL, 0, NULL, hear, NULL));
        return slot->instance ? 0 : 3;
    }
    if (!strcmp(command, "start")) {
        EITHER(CALL(SetupExperiment, m, 0, 0, 0, 0, 0), (void)0);
        EITHER(CALL(EnterInitializationMode, m), CALL(EnterInitializationMode, m, 0, 0, 0, 0, 0));
        return CALL(ExitInitializationMode, m);
    }
    if (!strcmp(command, "set") || !strcmp(command, "get")) {
        unsigned reference = atoi(next());
        double value = command[0] == 's' ? atof(next()) : 0;
        if (command[0] == 's') return EITHER(CALL(SetReal, m, &reference, 1, &value), CALL(SetFloat64, m, &reference, 1, &value, 1));
        int status = EITHER(CALL(GetReal, m, &reference, 1, &value), CALL(GetFloat64, m, &reference, 1, &value, 1));
        if (!status) sprintf(said, "%.17g", value);
        return status;
    }
    if (!strcmp(command, "step")) {
        double time = atof(next()), dt = atof(next()), reached;
        _Bool event, ended, early;
        return EITHER(CALL(DoStep, m, time, dt, 1), CALL(DoStep, m, time, dt, 1, &event, &ended, &early, &reached));
    }
    if (!strcmp(command, "save")) return EITHER(CALL(GetFMUstate, m, &slot->state), CALL(GetFMUState, m, &slot->state));
    if (!strcmp(command, "restore")) return EITHER(CALL(SetFMUstate, m, slot->state), CALL(SetFMUState, m, slot->state));
    if (!strcmp(command, "write")) {
        EITHER(CALL(SerializedFMUstateSize, m, slot->state, &size), CALL(SerializedFMUStateSize, m, slot->state, &size));
        int status = EITHER(CALL(SerializeFMUstate, m, slot->state, bytes, size), CALL(SerializeFMUState, m, slot->state, (void *)bytes, size));
        FILE *file = fopen(next(), "wb");
        return fwrite(bytes, 1, size, file), fclose(file), status;
    }
    if (!strcmp(command, "read")) {
        FILE *file = fopen(next(), "rb");
        size = fread(bytes, 1, sizeof bytes, file), fclose(file);
        EITHER(CALL(FreeFMUstate, m, &slot->state), CALL(FreeFMUState, m, &slot->state));
        return EITHER(CALL(DeSerializeFMUstate, m, bytes, size, &slot->state), CALL(DeserializeFMUState, m, (void *)bytes, size, &slot->state));
    }
    if (!strcmp(command, "reset")) return CALL(Reset, m);
    if (!strcmp(command, "free")) {
        EITHER(CALL(FreeFMUstate, m, &slot->state), CALL(FreeFMUState, m, &slot->state));
        return CALL(FreeInstance, m), 0;
    }
    if (!strcmp(command, "memory")) return sprintf(said, "%lu", (unsigned long)memory_in_use()), 0;
    return 9;
}

int main(void) {
    while (fgets(line, sizeof line, stdin)) {
        slot = slots + atoi(strtok(line, "\t"));
        said[0] = 0;
        int status = obey(next());
        for (char *at = said; *at; at++) *at = *at == '\n' ? ' ' : *at;
        printf("%d %s\n", status, said), fflush(stdout);
    }
    return 0;
}
