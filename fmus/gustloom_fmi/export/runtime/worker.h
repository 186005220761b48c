/* Drives a model in a Python child process. Each message, either way, is a header, the words, and some more bytes.
   The other end is gustloom_fmi/worker.py. */
#include "process.h"

typedef struct {
    int64_t code; /* a command, or the status of the reply */
    double time, dt;
    int64_t more;
} Header;

#define GREETING 0x314d4f4f4c545347 /* "GSTLOOM1" */

typedef struct Worker {
    Process process;
    int is_alive;
    char *reply; /* the last reply's further bytes: a message, or a saved state */
    size_t reply_size;
    struct { Header header; char words[STATE_SIZE]; } message;
} Worker;

static void dismiss(Instance *m) {
    if (!m->worker) return;
    if (m->worker->is_alive) end_process(&m->worker->process);
    free(m->worker->reply), free(m->worker);
    m->worker = NULL;
}

static int receive_more(Worker *w) {
    char *room = w->message.header.more < 0 ? NULL : realloc(w->reply, w->message.header.more + 1);
    if (!room) return 0;
    w->reply = room, w->reply_size = w->message.header.more, room[w->reply_size] = 0;
    return transfer_all(&w->process, 0, room, w->reply_size);
}

static int exchange(Instance *m, int command, double time, double dt, const void *more, size_t size) {
    Worker *w = m->worker;
    w->message.header = (Header){command, time, dt, size};
    memcpy(w->message.words, m->memory, STATE_SIZE);
    int answered = w->is_alive && transfer_all(&w->process, 1, &w->message, sizeof w->message) &&
                   transfer_all(&w->process, 1, more, size) &&
                   transfer_all(&w->process, 0, &w->message, sizeof w->message) && receive_more(w);
    if (!answered) {
        if (w->is_alive) end_process(&w->process);
        w->is_alive = 0;
        return fail(m, "the Python process that runs this model has died");
    }
    memcpy(m->memory, w->message.words, STATE_SIZE);
    if (w->message.header.code) fail(m, "%s", w->reply);
    return w->message.header.code;
}

static inline int run(Instance *m, int command, double time, double dt) {
    int is_needed = command == START || (command == STEP ? HAS_STEP : HAS_UPDATE);
    return is_needed ? exchange(m, command, time, dt, NULL, 0) : OK;
}

static inline int step_and_update(Instance *m, double time, double dt) {
    return exchange(m, STEP_AND_UPDATE, time, dt, NULL, 0);
}

/* Returns whether this program is a Gustloom that has loaded the model. If not, the reason is added to `tried`. */
static int try_program(Worker *w, const char *program, int is_python, const char *resources, char *tried, size_t room) {
    const char *as_module[] = {program, "-I", "-m", "gustloom_fmi.worker", resources, NULL};
    const char *as_command[] = {program, "fmu-worker", resources, NULL};
    const char *reason = "it did not start";
    memset(&w->process, 0, sizeof w->process);
    if (spawn(&w->process, is_python ? as_module : as_command)) {
        Header *hello = &w->message.header;
        int greeted = transfer_all(&w->process, 0, hello, sizeof *hello) && hello->code == GREETING && receive_more(w);
        if (greeted && !w->reply_size) return w->is_alive = 1;
        reason = greeted ? w->reply : "it did not start, or has no Gustloom";
        end_process(&w->process);
    }
    snprintf(tried + strlen(tried), room - strlen(tried), " %s: %s.", program, reason);
    return 0;
}

static int hire(Instance *m, const char *resources) {
    char folder[4096], room[4096], tried[1500] = "";
    if (!resources || strlen(resources) >= sizeof folder) return fail(m, "the host gave no usable path to the FMU's resources");
    strcpy(folder, resources);
    for (size_t end = strlen(folder); end > 1 && strchr("/\\", folder[end - 1]);) folder[--end] = 0;
    if (!(m->worker = calloc(1, sizeof(Worker)))) return fail(m, "out of memory");
    const char *chosen = setting("GUSTLOOM_PYTHON", room, sizeof room);
    const char *programs[] = {chosen && *chosen ? chosen : EXPORTING_PYTHON, "gustloom", "python3", "python"};
    for (int i = 0; i < (chosen && *chosen ? 1 : 4); i++)
        if (try_program(m->worker, programs[i], i != 1, folder, tried, sizeof tried)) return OK;
    return fail(m, "this FMU needs a Python with Gustloom and the model's plugin; set GUSTLOOM_PYTHON to one. Tried%s", tried);
}
