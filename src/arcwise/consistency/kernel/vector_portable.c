/* The filters for any processor: on 128-bit vectors, such as SSE2's or NEON's, or on plain words if
 * the compiler has no vector types. */
#include "vector_path.h"

#define TARGET
#ifdef HAS_BUILTINS
#define VECTOR_BYTES 16
#define VECTOR_ANY(vector) (((vector)[0] | (vector)[1]) != 0)
#else
#define VECTOR_BYTES 8
#define VECTOR_ANY(vector) ((vector) != 0)
#endif
#include "path.h"
#include "singleton.h"

static bool available(void) { return true; }

const VectorPath portable_path = {"portable", available, &singleton_filter, &path_filter};
