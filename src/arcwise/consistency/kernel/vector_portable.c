/* The filters on 128-bit vectors: SSE2, NEON or plain words, as the compiler sees fit. */
#include "vector_path.h"

#define TARGET
#define VECTOR_BYTES 16
#define VECTOR_ANY(vector) (((vector)[0] | (vector)[1]) != 0)
#include "path.h"
#include "singleton.h"

static bool available(void) { return true; }

const VectorPath portable_path = {"portable", available, &singleton_filter, &path_filter};
