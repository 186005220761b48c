/* Saved states. One is a header, the model's memory, and whatever a worker adds. Serialised, it is the same bytes with
   its addresses blanked and a checksum. */

typedef struct {
    char identity[40];
    uint64_t size, checksum;
    Progress progress;
} State;

static uint64_t checksum_of(const State *state) {
    uint64_t hash = 14695981039346656037u; /* FNV-1a */
    for (const unsigned char *at = (const void *)&state->progress; at < (const unsigned char *)state + state->size; at++)
        hash = (hash ^ *at) * 1099511628211u;
    return hash;
}

static int save_state(Instance *m, void **place) {
    if (!CAN_ROLL_BACK) return fail(m, "this model cannot save its state");
    int is_running = m->now.mode >= STEPPING;
    size_t extra = 0;
#if USES_WORKER
    if (is_running && exchange(m, SAVE, m->now.time, 0, NULL, 0)) return FAILURE;
    extra = is_running ? m->worker->reply_size : 0;
#endif
    size_t size = sizeof(State) + STATE_SIZE + extra;
    State *state = *place && ((State *)*place)->size == size ? *place : realloc(*place, size);
    if (!state) return fail(m, "out of memory");
    *state = (State){.identity = IDENTITY, .size = size, .progress = m->now};
    memcpy(state + 1, is_running ? m->memory : m->pristine, STATE_SIZE);
#if USES_WORKER
    if (extra) memcpy((char *)(state + 1) + STATE_SIZE, m->worker->reply, extra);
#endif
    *place = state;
    return OK;
}

static int restore_state(Instance *m, const State *state) {
    if (!state || strcmp(state->identity, IDENTITY)) return fail(m, "this is no saved state of this FMU");
    m->now = state->progress;
    memcpy(m->memory, state + 1, STATE_SIZE);
    relocate(m->memory, m->memory, STATE_SIZE);
    if (m->now.mode < STEPPING) {
        memcpy(m->pristine, m->memory, STATE_SIZE);
        m->now.is_stale = 1;
        return OK;
    }
#if USES_WORKER
    size_t before = sizeof(State) + STATE_SIZE;
    return exchange(m, RESTORE, m->now.time, 0, (const char *)state + before, state->size - before);
#else
    return OK;
#endif
}

static int serialise_state(Instance *m, const State *state, void *bytes, size_t size) {
    if (!state || size < state->size) return fail(m, "there is no state, or too little room for it");
    State *copy = malloc(state->size);
    if (!copy) return fail(m, "out of memory");
    memcpy(copy, state, state->size);
    relocate((char *)(copy + 1), NULL, STATE_SIZE);
    copy->checksum = checksum_of(copy);
    memcpy(bytes, copy, copy->size);
    free(copy);
    return OK;
}

static int deserialise_state(Instance *m, const void *bytes, size_t size, void **place) {
    if (!bytes || size < sizeof(State) + STATE_SIZE) return fail(m, "the state is cut short, or of another FMU");
    State *state = malloc(size);
    if (!state) return fail(m, "out of memory");
    memcpy(state, bytes, size);
    const char *fault = memcmp(state->identity, IDENTITY, sizeof IDENTITY) ? "the state is of another FMU"
                        : state->size != size                              ? "the state is cut short"
                        : state->checksum != checksum_of(state)            ? "the state is damaged"
                                                                           : NULL;
    if (fault) return free(state), fail(m, "%s", fault);
    *place = state;
    return OK;
}
