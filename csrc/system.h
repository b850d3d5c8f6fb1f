/* What the kernels ask of the machine: its vector level, a clock and a shared flag. */
#ifndef DV_SYSTEM_H
#define DV_SYSTEM_H

#include "bits.h"

#if defined(_WIN32)
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
static inline double dv_seconds(void) {
    LARGE_INTEGER count, frequency;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&frequency);
    return (double)count.QuadPart / (double)frequency.QuadPart;
}
#else
#include <time.h>
static inline double dv_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#if defined(_MSC_VER)
#define dv_flag_get(flag) _InterlockedOr(flag, 0)
#define dv_flag_set(flag) ((void)_InterlockedExchange(flag, 1))
#else
#define dv_flag_get(flag) __atomic_load_n(flag, __ATOMIC_RELAXED)
#define dv_flag_set(flag) __atomic_store_n(flag, 1, __ATOMIC_RELAXED)
#endif

/* 0: baseline, 1: AVX2, 2: AVX-512. The system must also save the wider registers. */
static inline int dv_vector_level(void) {
#if defined(_M_X64)
    int basic[4], extended[4];
    unsigned long long saved;
    const unsigned basic_needs = 1u << 23 | 1u << 27 | 1u << 28; /* POPCNT, OSXSAVE, AVX */
    const unsigned avx2_needs = 1u << 3 | 1u << 5 | 1u << 8;     /* BMI, AVX2, BMI2 */
    const unsigned avx512_needs = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31; /* F, DQ, BW, VL */
    __cpuid(basic, 0);
    if (basic[0] < 7) return 0;
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    if (((unsigned)basic[2] & basic_needs) != basic_needs) return 0;
    saved = _xgetbv(0);
    if ((saved & 0x06) != 0x06 || ((unsigned)extended[1] & avx2_needs) != avx2_needs) return 0;
    return (saved & 0xe0) == 0xe0 && ((unsigned)extended[1] & avx512_needs) == avx512_needs ? 2 : 1;
#elif defined(__x86_64__)
    if (!(__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
          __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt")))
        return 0;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                   __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")
               ? 2
               : 1;
#else
    return 0;
#endif
}

#endif
