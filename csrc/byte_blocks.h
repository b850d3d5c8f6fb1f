/* Blocks of 32 weights, a byte each, for the trellis. 255 stands for that weight or more. */
#ifndef DV_BYTE_BLOCKS_H
#define DV_BYTE_BLOCKS_H

#include "bits.h"

/* For each i: a[i] = min(a[i], b[i ^ low] + 1), and b likewise. The two may be one block. */
#if defined(__AVX2__)
#include <immintrin.h>
DV_INLINE __m256i dv_stepped(__m256i block, int low) {
    const __m256i places = _mm256_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
                                            0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    if (low & 16) block = _mm256_permute2x128_si256(block, block, 1);
    block = _mm256_shuffle_epi8(block, _mm256_xor_si256(places, _mm256_set1_epi8((char)(low & 15))));
    return _mm256_adds_epu8(block, _mm256_set1_epi8(1));
}
DV_INLINE void dv_relax(uint8_t *a, uint8_t *b, int low) {
    __m256i first = _mm256_loadu_si256((__m256i *)a), second = _mm256_loadu_si256((__m256i *)b);
    _mm256_storeu_si256((__m256i *)a, _mm256_min_epu8(first, dv_stepped(second, low)));
    _mm256_storeu_si256((__m256i *)b, _mm256_min_epu8(second, dv_stepped(first, low)));
}

#else
#include <string.h>
/* The bytes are swapped within whole words, which leaves a loop that compilers vectorise. */
DV_INLINE void dv_swapped(const uint8_t *block, int low, uint8_t *result) {
    for (int i = 0; i < 32; i += 8) {
        uint64_t word;
        memcpy(&word, block + (i ^ (low & 24)), 8);
        if (low & 4) word = word << 32 | word >> 32;
        if (low & 2) word = (word & 0x0000ffff0000ffffULL) << 16 | (word >> 16 & 0x0000ffff0000ffffULL);
        if (low & 1) word = (word & 0x00ff00ff00ff00ffULL) << 8 | (word >> 8 & 0x00ff00ff00ff00ffULL);
        memcpy(result + i, &word, 8);
    }
}
DV_INLINE void dv_lower(uint8_t *block, const uint8_t *other) {
    for (int i = 0; i < 32; i++) block[i] = other[i] < block[i] ? (uint8_t)(other[i] + 1) : block[i];
}
DV_INLINE void dv_relax(uint8_t *a, uint8_t *b, int low) {
    uint8_t first[32], second[32];
    dv_swapped(a, low, first);
    dv_swapped(b, low, second);
    dv_lower(a, second);
    dv_lower(b, first);
}
#endif

#endif
