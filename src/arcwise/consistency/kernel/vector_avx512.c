/* The filters on 512-bit vectors. */
#include "vector_path.h"

#ifdef HAS_WIDE_VECTORS
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx2,bmi,bmi2,popcnt")))
#define VECTOR_BYTES 64
#define VECTOR_ANY(vector) (_mm512_test_epi64_mask((__m512i)(vector), (__m512i)(vector)) != 0)
#include "path.h"
#include "singleton.h"

static bool available(void) { return __builtin_cpu_supports("avx512f") && avx2_path.available(); }

const VectorPath avx512_path = {"avx512", available, &singleton_filter, &path_filter};
#endif
