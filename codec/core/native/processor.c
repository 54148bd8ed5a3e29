/* Tells Python whether the build of the core for AVX2 can run here. */
#include "common/base.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

bool BMMV_NATIVE(bmmv_has_avx2)(void) {
#ifdef __x86_64__
    uint32_t a, b, c, d;
    uint32_t first = bit_OSXSAVE | bit_AVX | bit_POPCNT, seventh = bit_AVX2 | bit_BMI | bit_BMI2;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & first) != first) return false;
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || (b & seventh) != seventh) return false;
    if (!__get_cpuid(0x80000001, &a, &b, &c, &d) || !(c & bit_LZCNT)) return false;
    /* The system must also save the wide registers. */
    __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    return (a & 6) == 6;
#else
    return false;
#endif
}
