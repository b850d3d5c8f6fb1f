/* Vectors of signed 16-bit numbers, in DV_OCTETS groups of eight. Sums saturate.
 * A gather or scatter takes one byte offset for each group. */
#ifndef DV_OCTETS_H
#define DV_OCTETS_H

#include "bits.h"

#define DV_AT(base, offset) ((char *)(base) + (offset))

#if defined(__AVX512BW__)
#include <immintrin.h>
#define DV_OCTETS 4
typedef __m512i dv_octets;
#define dv_all(x) _mm512_set1_epi16((short)(x))
#define dv_plus(a, b) _mm512_adds_epi16(a, b)
#define dv_minus(a, b) _mm512_subs_epi16(a, b)
#define dv_least(a, b) _mm512_min_epi16(a, b)
#define dv_most(a, b) _mm512_max_epi16(a, b)
#define dv_halve(a) _mm512_srai_epi16(a, 1)
#define dv_masked(mask, a) _mm512_and_si512(mask, a)
#define dv_if_equal(a, b, yes, no) _mm512_mask_blend_epi16(_mm512_cmpeq_epi16_mask(a, b), no, yes)
#define dv_spread(p, i) _mm512_shuffle_epi8(*(p), dv_all(0x0100 + 0x0202 * (i)))
DV_INLINE dv_octets dv_gather(const void *base, const uint32_t *at) {
    __m512i a = _mm512_broadcast_i32x4(*(const __m128i *)DV_AT(base, at[0]));
    a = _mm512_mask_broadcast_i32x4(a, 0x00f0, *(const __m128i *)DV_AT(base, at[1]));
    a = _mm512_mask_broadcast_i32x4(a, 0x0f00, *(const __m128i *)DV_AT(base, at[2]));
    return _mm512_mask_broadcast_i32x4(a, 0xf000, *(const __m128i *)DV_AT(base, at[3]));
}
DV_INLINE void dv_scatter(void *base, const uint32_t *at, dv_octets a) {
    *(__m128i *)DV_AT(base, at[0]) = _mm512_castsi512_si128(a);
    *(__m128i *)DV_AT(base, at[1]) = _mm512_extracti32x4_epi32(a, 1);
    *(__m128i *)DV_AT(base, at[2]) = _mm512_extracti32x4_epi32(a, 2);
    *(__m128i *)DV_AT(base, at[3]) = _mm512_extracti32x4_epi32(a, 3);
}

#elif defined(__AVX2__)
#include <immintrin.h>
#define DV_OCTETS 2
typedef __m256i dv_octets;
#define dv_all(x) _mm256_set1_epi16((short)(x))
#define dv_plus(a, b) _mm256_adds_epi16(a, b)
#define dv_minus(a, b) _mm256_subs_epi16(a, b)
#define dv_least(a, b) _mm256_min_epi16(a, b)
#define dv_most(a, b) _mm256_max_epi16(a, b)
#define dv_halve(a) _mm256_srai_epi16(a, 1)
#define dv_masked(mask, a) _mm256_and_si256(mask, a)
#define dv_if_equal(a, b, yes, no) \
    dv_minus(no, dv_masked(_mm256_cmpeq_epi16(a, b), dv_minus(no, yes)))
#define dv_spread(p, i) _mm256_shuffle_epi8(*(p), dv_all(0x0100 + 0x0202 * (i)))
DV_INLINE dv_octets dv_gather(const void *base, const uint32_t *at) {
    __m256i low = _mm256_castsi128_si256(*(const __m128i *)DV_AT(base, at[0]));
    return _mm256_inserti128_si256(low, *(const __m128i *)DV_AT(base, at[1]), 1);
}
DV_INLINE void dv_scatter(void *base, const uint32_t *at, dv_octets a) {
    *(__m128i *)DV_AT(base, at[0]) = _mm256_castsi256_si128(a);
    *(__m128i *)DV_AT(base, at[1]) = _mm256_extracti128_si256(a, 1);
}

#else
#define DV_OCTETS 1

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
typedef __m128i dv_octets;
#define dv_all(x) _mm_set1_epi16((short)(x))
#define dv_plus(a, b) _mm_adds_epi16(a, b)
#define dv_minus(a, b) _mm_subs_epi16(a, b)
#define dv_least(a, b) _mm_min_epi16(a, b)
#define dv_most(a, b) _mm_max_epi16(a, b)
#define dv_halve(a) _mm_srai_epi16(a, 1)
#define dv_masked(mask, a) _mm_and_si128(mask, a)
#define dv_equal(a, b) _mm_cmpeq_epi16(a, b)

#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
typedef int16x8_t dv_octets;
#define dv_all(x) vdupq_n_s16((int16_t)(x))
#define dv_plus(a, b) vqaddq_s16(a, b)
#define dv_minus(a, b) vqsubq_s16(a, b)
#define dv_least(a, b) vminq_s16(a, b)
#define dv_most(a, b) vmaxq_s16(a, b)
#define dv_halve(a) vshrq_n_s16(a, 1)
#define dv_masked(mask, a) vandq_s16(mask, a)
#define dv_equal(a, b) vreinterpretq_s16_u16(vceqq_s16(a, b))

#else
typedef struct {
    int16_t at[8];
} dv_octets;
#define DV_EACH(name, value)                                                 \
    DV_INLINE dv_octets name(dv_octets left, dv_octets right) {              \
        for (int i = 0; i < 8; i++) {                                        \
            int32_t a = left.at[i], b = right.at[i], result = value;         \
            result = result < INT16_MIN ? INT16_MIN : result;                \
            left.at[i] = (int16_t)(result > INT16_MAX ? INT16_MAX : result); \
        }                                                                    \
        return left;                                                         \
    }
DV_EACH(dv_plus, a + b)
DV_EACH(dv_minus, a - b)
DV_EACH(dv_least, a < b ? a : b)
DV_EACH(dv_most, a > b ? a : b)
DV_EACH(dv_shift, a >> b)
DV_EACH(dv_masked, a & b)
DV_EACH(dv_equal, -(a == b))
DV_INLINE dv_octets dv_all(int x) {
    dv_octets result;
    for (int i = 0; i < 8; i++) result.at[i] = (int16_t)x;
    return result;
}
#define dv_halve(a) dv_shift(a, dv_all(1))
#endif

#define dv_if_equal(a, b, yes, no) dv_minus(no, dv_masked(dv_equal(a, b), dv_minus(no, yes)))
#define dv_spread(p, i) dv_all(((const int16_t *)(p))[i])
#define dv_gather(base, at) (*(const dv_octets *)DV_AT(base, (at)[0]))
#define dv_scatter(base, at, a) (*(dv_octets *)DV_AT(base, (at)[0]) = (a))
#endif

#endif
