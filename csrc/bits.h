/* Operations on one 64-bit word, for GCC, Clang and MSVC. */
#ifndef DV_BITS_H
#define DV_BITS_H

#include <stdint.h>

#if defined(_MSC_VER)
#include <intrin.h>
#define DV_INLINE static __forceinline
#else
#define DV_INLINE static inline __attribute__((always_inline))
#endif

DV_INLINE int dv_popcount(uint64_t word) {
#if defined(_MSC_VER) && defined(__AVX2__)
    return (int)__popcnt64(word);
#elif !defined(_MSC_VER) && (defined(__POPCNT__) || defined(__aarch64__))
    return __builtin_popcountll(word);
#else
    word -= (word >> 1) & 0x5555555555555555ULL;
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL);
    word = (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fULL;
    return (int)((word * 0x0101010101010101ULL) >> 56);
#endif
}

/* The word must not be zero. */
DV_INLINE int dv_lowest_bit(uint64_t word) {
#if defined(_MSC_VER)
    unsigned long index;
    _BitScanForward64(&index, word);
    return (int)index;
#else
    return __builtin_ctzll(word);
#endif
}

/* A hint that this memory will soon be read. */
DV_INLINE void dv_prefetch(const void *address) {
#if defined(_MSC_VER)
    (void)address;
#else
    __builtin_prefetch(address);
#endif
}

/* A bijective scramble (the SplitMix64 finaliser). */
DV_INLINE uint64_t dv_mix(uint64_t word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9ULL;
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebULL;
    return word ^ (word >> 31);
}

DV_INLINE uint64_t dv_random(uint64_t *state) {
    *state += 0x9e3779b97f4a7c15ULL;
    return dv_mix(*state);
}

DV_INLINE uint32_t dv_random_below(uint64_t *state, uint32_t bound) {
    return (uint32_t)(((dv_random(state) >> 32) * bound) >> 32);
}

#endif
