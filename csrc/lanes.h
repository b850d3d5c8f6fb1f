/* A lane is the widest vector of 64-bit words that this build may use. */
#ifndef DV_LANES_H
#define DV_LANES_H

#include "bits.h"

#if defined(__AVX512BW__)
#include <immintrin.h>
#define DV_LANE_WORDS 8
typedef __m512i dv_lane;
#define dv_load(p) _mm512_loadu_si512((const void *)(p))
#define dv_store(p, a) _mm512_storeu_si512((void *)(p), a)
#define dv_broadcast(w) _mm512_set1_epi64((long long)(w))
#define dv_and(a, b) _mm512_and_si512(a, b)
#define dv_or(a, b) _mm512_or_si512(a, b)
#define dv_xor(a, b) _mm512_xor_si512(a, b)
#define dv_without(a, b) _mm512_andnot_si512(b, a)
#define dv_add(a, b) _mm512_add_epi64(a, b)
#define dv_meets(a, b) (_mm512_test_epi64_mask(a, b) != 0)
#define dv_any_less(a, b) (_mm512_cmplt_epi64_mask(a, b) != 0)
DV_INLINE dv_lane dv_count_bits(dv_lane a) {
    const __m512i table = _mm512_set4_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100);
    const __m512i nibble = _mm512_set1_epi8(15);
    __m512i low = _mm512_shuffle_epi8(table, dv_and(a, nibble));
    __m512i high = _mm512_shuffle_epi8(table, dv_and(_mm512_srli_epi64(a, 4), nibble));
    return _mm512_sad_epu8(_mm512_add_epi8(low, high), _mm512_setzero_si512());
}
#define dv_sum(a) ((uint64_t)_mm512_reduce_add_epi64(a))

#elif defined(__AVX2__)
#include <immintrin.h>
#define DV_LANE_WORDS 4
typedef __m256i dv_lane;
#define dv_load(p) _mm256_loadu_si256((const __m256i *)(p))
#define dv_store(p, a) _mm256_storeu_si256((__m256i *)(p), a)
#define dv_broadcast(w) _mm256_set1_epi64x((long long)(w))
#define dv_and(a, b) _mm256_and_si256(a, b)
#define dv_or(a, b) _mm256_or_si256(a, b)
#define dv_xor(a, b) _mm256_xor_si256(a, b)
#define dv_without(a, b) _mm256_andnot_si256(b, a)
#define dv_add(a, b) _mm256_add_epi64(a, b)
#define dv_meets(a, b) (!_mm256_testz_si256(a, b))
#define dv_any_less(a, b) (_mm256_movemask_epi8(_mm256_cmpgt_epi64(b, a)) != 0)
DV_INLINE dv_lane dv_count_bits(dv_lane a) {
    const __m256i table = _mm256_set_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100,
                                           0x04030302, 0x03020201, 0x03020201, 0x02010100);
    const __m256i nibble = _mm256_set1_epi8(15);
    __m256i low = _mm256_shuffle_epi8(table, dv_and(a, nibble));
    __m256i high = _mm256_shuffle_epi8(table, dv_and(_mm256_srli_epi64(a, 4), nibble));
    return _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
}
DV_INLINE uint64_t dv_sum(dv_lane a) {
    __m128i half = _mm_add_epi64(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    return (uint64_t)(_mm_cvtsi128_si64(half) + _mm_extract_epi64(half, 1));
}

#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
#define DV_LANE_WORDS 2
typedef uint64x2_t dv_lane;
#define dv_load(p) vld1q_u64((const uint64_t *)(p))
#define dv_store(p, a) vst1q_u64((uint64_t *)(p), a)
#define dv_broadcast(w) vdupq_n_u64(w)
#define dv_and(a, b) vandq_u64(a, b)
#define dv_or(a, b) vorrq_u64(a, b)
#define dv_xor(a, b) veorq_u64(a, b)
#define dv_without(a, b) vbicq_u64(a, b)
#define dv_add(a, b) vaddq_u64(a, b)
#define dv_meets(a, b) (vmaxvq_u32(vreinterpretq_u32_u64(vandq_u64(a, b))) != 0)
#define dv_any_less(a, b) \
    (vmaxvq_u32(vreinterpretq_u32_u64( \
         vcltq_s64(vreinterpretq_s64_u64(a), vreinterpretq_s64_u64(b)))) != 0)
#define dv_count_bits(a) vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8(vreinterpretq_u8_u64(a)))))
#define dv_sum(a) vaddvq_u64(a)

#else
#define DV_LANE_WORDS 1
typedef uint64_t dv_lane;
#define dv_load(p) (*(const uint64_t *)(p))
#define dv_store(p, a) (*(uint64_t *)(p) = (a))
#define dv_broadcast(w) ((uint64_t)(w))
#define dv_and(a, b) ((a) & (b))
#define dv_or(a, b) ((a) | (b))
#define dv_xor(a, b) ((a) ^ (b))
#define dv_without(a, b) ((a) & ~(b))
#define dv_add(a, b) ((a) + (b))
#define dv_meets(a, b) (((a) & (b)) != 0)
#define dv_any_less(a, b) ((int64_t)(a) < (int64_t)(b))
#define dv_count_bits(a) ((uint64_t)dv_popcount(a))
#define dv_sum(a) (a)
#endif

#endif
