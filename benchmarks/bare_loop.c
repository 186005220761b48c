/* The floor for a master: a chain of FMI 2 instances, stepped with nothing else in the way. */
#include <stdio.h>

typedef int Access(void *instance, const unsigned *references, size_t count, double *values);
typedef int Step(void *instance, double time, double dt, int no_earlier_state);

/* Each step's outputs go to `rows`, if it is given, and to the CSV file at `path`, if that is. */
double run(void **instances, int count, Access *set, Step *step, Access *get, long steps, double dt, double *rows,
           const char *path) {
    const unsigned input = 0, output = 1;
    double value = 0;
    FILE *file = path ? fopen(path, "w") : NULL;
    for (long k = 0; k < steps; k++) {
        if (file) fprintf(file, "%.17g", (k + 1) * dt);
        for (int i = 0; i < count; i++) {
            if (i && set(instances[i], &input, 1, &value)) return -1;
            if (step(instances[i], k * dt, dt, 1) || get(instances[i], &output, 1, &value)) return -1;
            if (rows) *rows++ = value;
            if (file) fprintf(file, ",%.17g", value);
        }
        if (file) fputc('\n', file);
    }
    if (file) fclose(file);
    return value;
}
