/* Steps a model from C: through fmi2DoStep, or through the entry points that the master calls in process. */
typedef int DoStep(void *instance, double time, double dt, int no_earlier_state);
typedef int Entry(void *context, double time, double dt);

int through_fmi(void *instance, DoStep *step, long first, long steps, double dt) {
    int status = 0;
    for (long k = first; k < first + steps; k++) status |= step(instance, k * dt, dt, 1);
    return status;
}

int in_process(void *context, Entry *step, Entry *update, long first, long steps, double dt) {
    int status = 0;
    for (long k = first; k < first + steps; k++) {
        if (step) status |= step(context, k * dt, dt);
        if (update) status |= update(context, (k + 1) * dt, 0);
    }
    return status;
}
