/* The filters on 256-bit vectors. */
#include "vector_path.h"

#ifdef HAS_WIDE_VECTORS
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define VECTOR_BYTES 32
#define VECTOR_ANY(vector) (!_mm256_testz_si256((__m256i)(vector), (__m256i)(vector)))
#include "path.h"
#include "singleton.h"

static bool available(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
}

const VectorPath avx2_path = {"avx2", available, &singleton_filter, &path_filter};
#endif
