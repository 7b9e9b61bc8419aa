/* The Python binding. Every index and length is checked here; _kernel.pyi has the signatures. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <structmember.h>

#include "vector_path.h"

static const VectorPath *const paths[] = {/* the fastest first */
#ifdef HAS_WIDE_VECTORS
                                          &avx512_path, &avx2_path,
#endif
                                          &portable_path};
enum { PATH_COUNT = sizeof paths / sizeof *paths, ROWS_PER_POLL = 256 };

typedef struct {
    PyObject_HEAD
    Matrix matrix;
    const VectorPath *path;
    unsigned long long revisions, checks, threads;
    bool busy; /* filtering, without the GIL */
} MatrixObject;

typedef struct {
    PyObject *callback;
    PyThreadState *thread;
} Ticker;

static bool fail(PyObject *type, const char *message) {
    PyErr_SetString(type, message);
    return false;
}

static bool check_idle(const MatrixObject *self) {
    return !self->busy || fail(PyExc_RuntimeError, "the bit matrix is being filtered");
}

static bool check_variable(const MatrixObject *self, Py_ssize_t x) {
    return check_idle(self) &&
           ((size_t)x < self->matrix.variables || fail(PyExc_IndexError, "no such variable"));
}

static bool check_scope(const MatrixObject *self, Py_ssize_t x, Py_ssize_t y) {
    return check_variable(self, x) && check_variable(self, y) &&
           (x != y || fail(PyExc_ValueError, "a relation needs two different variables"));
}

static bool check_length(const Py_buffer *relation, size_t expected) {
    if ((size_t)relation->len == expected) return true;
    PyErr_Format(PyExc_ValueError, "the relation must have %zu bytes, not %zd", expected,
                 relation->len);
    return false;
}

/* Consumes `item`, which is NULL if making it failed. On failure, drops the list. */
static void append(PyObject **list, PyObject *item) {
    if (!item || PyList_Append(*list, item) < 0) Py_CLEAR(*list);
    Py_XDECREF(item);
}

static const VectorPath *find_path(const char *name) {
    for (size_t index = 0; index < PATH_COUNT; index++)
        if (!strcmp(paths[index]->name, name) && paths[index]->available()) return paths[index];
    PyErr_Format(PyExc_ValueError, "no vector path '%s' on this processor", name);
    return NULL;
}

static bool init_from_sizes(Matrix *matrix, PyObject *tuple) {
    size_t count = (size_t)PyTuple_GET_SIZE(tuple), *sizes = PyMem_Calloc(count, sizeof *sizes);
    for (size_t x = 0; sizes && x < count && !PyErr_Occurred(); x++) {
        /* A size too large to represent is clipped, and then refused as too large to allocate. */
        Py_ssize_t size = PyNumber_AsSsize_t(PyTuple_GET_ITEM(tuple, x), NULL);
        if (size < 0 && !PyErr_Occurred()) fail(PyExc_ValueError, "a domain size is negative");
        sizes[x] = (size_t)size;
    }
    if (!PyErr_Occurred() && !(sizes && matrix_init(matrix, sizes, count))) PyErr_NoMemory();
    PyMem_Free(sizes);
    return !PyErr_Occurred();
}

/* Calls `poll`, if there is one, now and then. An exception from it ends the work. */
static bool init_rows(Matrix *matrix, PyObject *poll) {
    for (size_t value = 0; value < matrix->values; value++) {
        matrix_init_row(matrix, value);
        if (poll && (value + 1) % ROWS_PER_POLL == 0) {
            PyObject *answer = PyObject_CallNoArgs(poll);
            if (!answer) return false;
            Py_DECREF(answer);
        }
    }
    return true;
}

static PyObject *new_matrix(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    static char *names[] = {"sizes", "vector_path", "poll", NULL};
    PyObject *sizes, *poll = NULL;
    const char *name;
    if (!PyArg_ParseTupleAndKeywords(args, keywords, "O!s|O", names, &PyTuple_Type, &sizes, &name,
                                     &poll))
        return NULL;
    MatrixObject *self = (MatrixObject *)type->tp_alloc(type, 0);
    if (!self) return NULL;
    self->path = find_path(name);
    if (!self->path || !init_from_sizes(&self->matrix, sizes) || !init_rows(&self->matrix, poll))
        Py_CLEAR(self);
    return (PyObject *)self;
}

static void free_matrix(PyObject *self) {
    matrix_free(&((MatrixObject *)self)->matrix);
    Py_TYPE(self)->tp_free(self);
}

static PyObject *restrict_scope(MatrixObject *self, PyObject *args) {
    Py_ssize_t x, y;
    Py_buffer forward, backward;
    if (!PyArg_ParseTuple(args, "nny*y*", &x, &y, &forward, &backward)) return NULL;
    bool valid = check_scope(self, x, y) &&
                 check_length(&forward, relation_bytes(&self->matrix, x, y)) &&
                 check_length(&backward, relation_bytes(&self->matrix, y, x));
    if (valid) matrix_restrict(&self->matrix, x, y, forward.buf, backward.buf);
    PyBuffer_Release(&forward);
    PyBuffer_Release(&backward);
    return valid ? Py_NewRef(Py_None) : NULL;
}

static PyObject *remove_value(MatrixObject *self, PyObject *args) {
    Py_ssize_t x, index;
    if (!PyArg_ParseTuple(args, "nn", &x, &index) || !check_variable(self, x)) return NULL;
    if ((size_t)index >= domain_size(&self->matrix, x))
        return PyErr_Format(PyExc_IndexError, "variable %zd has no value %zd", x, index);
    matrix_remove(&self->matrix, self->matrix.first[x] + index);
    Py_RETURN_NONE;
}

static bool tick(void *context, size_t done, size_t total) {
    Ticker *ticker = context;
    PyEval_RestoreThread(ticker->thread);
    PyObject *result =
        PyErr_CheckSignals() < 0
            ? NULL
            : PyObject_CallFunction(ticker->callback, "nn", (Py_ssize_t)done, (Py_ssize_t)total);
    bool going = result != NULL;
    Py_XDECREF(result);
    ticker->thread = PyEval_SaveThread();
    return going;
}

static PyObject *enforce(MatrixObject *self, PyObject *args) {
    const char *level;
    Py_ssize_t workers, first_task = 0, end_task = PY_SSIZE_T_MAX;
    unsigned long long solo_checks;
    double tick_seconds;
    Ticker ticker;
    if (!PyArg_ParseTuple(args, "snKdO|nn", &level, &workers, &solo_checks, &tick_seconds,
                          &ticker.callback, &first_task, &end_task) ||
        !check_idle(self))
        return NULL;
    if (workers < 1) return PyErr_Format(PyExc_ValueError, "workers must be positive");
    if (first_task < 0 || end_task < first_task)
        return PyErr_Format(PyExc_ValueError, "the tasks must be a range of whole numbers");
    if (!(tick_seconds >= 0 && tick_seconds <= 1))
        return PyErr_Format(PyExc_ValueError, "the tick must be from 0 to 1 second");
    JobOptions options = {
        .workers = (size_t)workers,
        .solo_checks = solo_checks,
        .tick_nanoseconds = (int64_t)(tick_seconds * 1e9),
        .tick = tick,
        .context = &ticker,
        .first_task = (size_t)first_task,
        .end_task = (size_t)end_task,
    };
    if (!strcmp(level, "singleton")) options.filter = self->path->singleton;
    else if (!strcmp(level, "path")) options.filter = self->path->path;
    else if (strcmp(level, "arc"))
        return PyErr_Format(PyExc_ValueError, "level must be arc, singleton or path, not '%s'",
                            level);

    self->busy = true;
    ticker.thread = PyEval_SaveThread();
    JobResult result = job_run(&self->matrix, &options);
    PyEval_RestoreThread(ticker.thread);
    self->busy = false;
    self->revisions += result.revisions;
    self->checks += result.checks;
    self->threads = result.threads;
    if (result.outcome == JOB_NO_MEMORY) return PyErr_NoMemory();
    if (result.outcome == JOB_STOPPED) return NULL; /* the tick left its exception set */
    return PyBool_FromLong(!is_refuted(&self->matrix));
}

static PyObject *domain(MatrixObject *self, PyObject *args) {
    Py_ssize_t x;
    if (!PyArg_ParseTuple(args, "n", &x) || !check_variable(self, x)) return NULL;
    size_t start = self->matrix.first[x], end = self->matrix.first[x + 1];
    PyObject *list = PyList_New(0);
    FOR_EACH_BIT(value, self->matrix.live, start, end)
        if (list) append(&list, PyLong_FromSize_t(value - start));
    return list;
}

static PyObject *relation(MatrixObject *self, PyObject *args) {
    Py_ssize_t x, y;
    if (!PyArg_ParseTuple(args, "nn", &x, &y) || !check_scope(self, x, y)) return NULL;
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, relation_bytes(&self->matrix, x, y));
    if (bytes) matrix_relation(&self->matrix, x, y, PyBytes_AS_STRING(bytes));
    return bytes;
}

static PyObject *count_pairs(MatrixObject *self, PyObject *Py_UNUSED(args)) {
    return check_idle(self) ? PyLong_FromUnsignedLongLong(matrix_count_pairs(&self->matrix)) : NULL;
}

static PyObject *later_neighbours(MatrixObject *self, PyObject *args) {
    const Matrix *matrix = &self->matrix;
    Py_ssize_t x;
    if (!PyArg_ParseTuple(args, "n", &x) || !check_variable(self, x)) return NULL;
    Word *row = PyMem_Calloc(matrix->row_words, sizeof(Word));
    if (!row) return PyErr_NoMemory();
    matrix_later_conflicts(matrix, x, row);
    PyObject *list = PyList_New(0);
    for (size_t value = 0;
         list && (value = next_bit(row, value, matrix->values)) < matrix->values;) {
        size_t y = matrix->owner[value];
        append(&list, PyLong_FromSize_t(y));
        value = matrix->first[y + 1];
    }
    PyMem_Free(row);
    return list;
}

static PyObject *peak_bytes(MatrixObject *self, PyObject *args) {
    Py_ssize_t workers;
    if (!PyArg_ParseTuple(args, "n", &workers)) return NULL;
    size_t singleton = worker_bytes(&self->matrix, self->path->singleton);
    size_t path = worker_bytes(&self->matrix, self->path->path);
    return PyLong_FromSize_t(self->matrix.arena.used +
                             workers * (path > singleton ? path : singleton));
}

static PyObject *vector_paths(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args)) {
    PyObject *list = PyList_New(0);
    for (size_t index = 0; list && index < PATH_COUNT; index++)
        if (paths[index]->available()) append(&list, PyUnicode_FromString(paths[index]->name));
    return list;
}

static PyMethodDef matrix_methods[] = {
    {"restrict", (PyCFunction)restrict_scope, METH_VARARGS, NULL},
    {"remove_value", (PyCFunction)remove_value, METH_VARARGS, NULL},
    {"enforce", (PyCFunction)enforce, METH_VARARGS, NULL},
    {"domain", (PyCFunction)domain, METH_VARARGS, NULL},
    {"relation", (PyCFunction)relation, METH_VARARGS, NULL},
    {"count_pairs", (PyCFunction)count_pairs, METH_NOARGS, NULL},
    {"later_neighbours", (PyCFunction)later_neighbours, METH_VARARGS, NULL},
    {"peak_bytes", (PyCFunction)peak_bytes, METH_VARARGS, NULL},
    {0},
};

static PyMemberDef matrix_members[] = {
    {"revisions", T_ULONGLONG, offsetof(MatrixObject, revisions), READONLY, NULL},
    {"checks", T_ULONGLONG, offsetof(MatrixObject, checks), READONLY, NULL},
    {"threads", T_ULONGLONG, offsetof(MatrixObject, threads), READONLY, NULL},
    {0},
};

static PyTypeObject matrix_type = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "arcwise.consistency._kernel.Matrix",
    .tp_basicsize = sizeof(MatrixObject),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = new_matrix,
    .tp_dealloc = free_matrix,
    .tp_methods = matrix_methods,
    .tp_members = matrix_members,
};

static PyMethodDef module_methods[] = {{"vector_paths", vector_paths, METH_NOARGS, NULL}, {0}};

static PyModuleDef module_definition = {
    PyModuleDef_HEAD_INIT,
    .m_name = "arcwise.consistency._kernel",
    .m_doc = "Arc, singleton and path consistency on a bit matrix. Use it through bit_matrix.",
    .m_size = -1,
    .m_methods = module_methods,
};

PyMODINIT_FUNC PyInit__kernel(void) {
    PyObject *module = PyModule_Create(&module_definition);
    if (module && PyModule_AddType(module, &matrix_type) < 0) Py_CLEAR(module);
    return module;
}
