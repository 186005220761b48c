/* A child process with a two-way channel on its standard input and output, on POSIX and on Windows. Text is UTF-8. */
#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

typedef struct { HANDLE handle, to_child, from_child; } Process;

static wchar_t *widened(const char *text) {
    int length = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
    wchar_t *wide = calloc(length + 1, sizeof *wide);
    if (wide) MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, length);
    return wide;
}

static const char *setting(const char *name, char *room, int size) {
    wchar_t value[4096], *wide = widened(name);
    DWORD length = wide ? GetEnvironmentVariableW(wide, value, 4096) : 0;
    free(wide);
    return length && length < 4096 && WideCharToMultiByte(CP_UTF8, 0, value, -1, room, size, NULL, NULL) ? room : NULL;
}

/* The arguments are paths and plain words, which hold no quotes and do not end in a backslash. */
static int spawn(Process *process, const char *const arguments[]) {
    char line[16384] = "";
    for (int i = 0; arguments[i]; i++) snprintf(line + strlen(line), sizeof line - strlen(line), "\"%s\" ", arguments[i]);
    STARTUPINFOW startup = {.cb = sizeof startup, .dwFlags = STARTF_USESTDHANDLES, .hStdError = GetStdHandle(STD_ERROR_HANDLE)};
    PROCESS_INFORMATION child = {0};
    wchar_t *wide = widened(line);
    int started = wide && CreatePipe(&startup.hStdInput, &process->to_child, NULL, 0) &&
                  CreatePipe(&process->from_child, &startup.hStdOutput, NULL, 0) &&
                  SetHandleInformation(startup.hStdInput, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT) &&
                  SetHandleInformation(startup.hStdOutput, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT) &&
                  CreateProcessW(NULL, wide, NULL, NULL, TRUE, CREATE_NO_WINDOW, NULL, NULL, &startup, &child);
    free(wide);
    HANDLE unwanted[] = {startup.hStdInput, startup.hStdOutput, child.hThread, started ? NULL : process->to_child,
                         started ? NULL : process->from_child};
    for (int i = 0; i < 5; i++)
        if (unwanted[i]) CloseHandle(unwanted[i]);
    process->handle = child.hProcess;
    return started;
}

static long transfer(Process *process, int sending, char *bytes, size_t count) {
    DWORD done = 0, most = count > 1 << 20 ? 1 << 20 : (DWORD)count;
    BOOL went = sending ? WriteFile(process->to_child, bytes, most, &done, NULL) : ReadFile(process->from_child, bytes, most, &done, NULL);
    return went ? (long)done : -1;
}

static void end_process(Process *process) {
    CloseHandle(process->to_child), CloseHandle(process->from_child);
    if (WaitForSingleObject(process->handle, 5000) != WAIT_OBJECT_0) TerminateProcess(process->handle, 1);
    CloseHandle(process->handle);
}

#else
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#define SOCKET_KIND SOCK_STREAM
#define SEND_FLAGS 0
#else
extern char **environ;
#define SOCKET_KIND (SOCK_STREAM | SOCK_CLOEXEC)
#define SEND_FLAGS MSG_NOSIGNAL
#endif

typedef struct { pid_t id; int channel; } Process;

static const char *setting(const char *name, char *room, int size) { return getenv(name); }

/* A socket, since writing to the pipe of a dead child would raise SIGPIPE in the host. */
static int spawn(Process *process, const char *const arguments[]) {
    int ends[2];
    if (socketpair(AF_UNIX, SOCKET_KIND, 0, ends)) return 0;
#ifdef __APPLE__
    setsockopt(ends[0], SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
    fcntl(ends[0], F_SETFD, FD_CLOEXEC), fcntl(ends[1], F_SETFD, FD_CLOEXEC);
#endif
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], 0);
    posix_spawn_file_actions_adddup2(&actions, ends[1], 1);
    int started = !posix_spawnp(&process->id, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (!started) close(ends[0]);
    process->channel = ends[0];
    return started;
}

static long transfer(Process *process, int sending, char *bytes, size_t count) {
    long done;
    do done = sending ? send(process->channel, bytes, count, SEND_FLAGS) : recv(process->channel, bytes, count, 0);
    while (done < 0 && errno == EINTR);
    return done;
}

/* The child ends when its channel does. One that has not within five seconds is killed. */
static void end_process(Process *process) {
    shutdown(process->channel, SHUT_RDWR), close(process->channel);
    for (int waits = 0; waits < 5000; waits++) {
        if (waitpid(process->id, NULL, WNOHANG)) return;
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    kill(process->id, SIGKILL), waitpid(process->id, NULL, 0);
}
#endif

static int transfer_all(Process *process, int sending, const void *bytes, size_t count) {
    for (size_t done = 0; done < count;) {
        long more = transfer(process, sending, (char *)bytes + done, count - done);
        if (more <= 0) return 0;
        done += more;
    }
    return 1;
}
