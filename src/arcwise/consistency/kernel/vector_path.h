/* The filters, compiled once for each instruction set from the same templates. */
#ifndef ARCWISE_VECTOR_PATH_H
#define ARCWISE_VECTOR_PATH_H

#include "job.h"

typedef struct {
    const char *name;
    bool (*available)(void);
    const Filter *singleton, *path;
} VectorPath;

extern const VectorPath portable_path;
#ifdef HAS_WIDE_VECTORS
extern const VectorPath avx2_path, avx512_path;
#endif

#endif
