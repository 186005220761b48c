/* Beside FMI, an export offers Gustloom's own master the model's entry points and the addresses of its variables. It is
   then coupled exactly as it was before export. The annotation in modelDescription.xml announces this. */

EXPORTED void *gustloomAddress(Instance *m, unsigned reference, int element, int of_curve) {
    if (reference >= VARIABLE_COUNT || element < 0 || element >= VARIABLES[reference].count) return NULL;
    const Scalar *scalar = SCALARS + VARIABLES[reference].first + element;
    return !of_curve ? m->memory + scalar->value : scalar->is_followed ? m->memory + scalar->curve : NULL;
}

EXPORTED const char *gustloomMessage(Instance *m) { return m->message; }

EXPORTED int gustloomStart(Instance *m, double time, double dt) {
    if (m->now.mode >= STEPPING) return OK;
    m->now.is_stale = 1;
    return refresh(m);
}

EXPORTED int gustloomBegin(Instance *m, double time, double dt) { return change_mode(m, INITIALISING, STEPPING); }
EXPORTED int gustloomStep(Instance *m, double time, double dt) { return run(m, STEP, time, dt); }
EXPORTED int gustloomUpdate(Instance *m, double time, double dt) { return update(m, time); }
EXPORTED int gustloomSave(Instance *m, double time, double dt) { return save_state(m, &m->kept); }
EXPORTED int gustloomRestore(Instance *m, double time, double dt) { return restore_state(m, m->kept); }
