/* Vectors of DV_BYTES signed bytes, whose sums saturate, and totals of them in 16 bits.
 * dv_pick(p, at) has byte at[i] of the 16 at p in lane i, or zero where at[i] is negative. */
#ifndef DV_BYTE_LANES_H
#define DV_BYTE_LANES_H

#include "bits.h"

#if defined(__AVX2__)
#include <immintrin.h>
#if defined(__AVX512BW__)
#define DV_BYTES 64
typedef __m512i dv_bytes;
#define DV_OP(name) _mm512_##name
#define DV_BITS(name) _mm512_##name##_si512
#define dv_sixteen(p) _mm512_broadcast_i32x4(*(const __m128i *)(p))
#define dv_where_equal(a, b, yes, no) _mm512_mask_blend_epi8(_mm512_cmpeq_epi8_mask(a, b), no, yes)
#else
#define DV_BYTES 32
typedef __m256i dv_bytes;
#define DV_OP(name) _mm256_##name
#define DV_BITS(name) _mm256_##name##_si256
#define dv_sixteen(p) _mm256_broadcastsi128_si256(*(const __m128i *)(p))
#define dv_where_equal(a, b, yes, no) _mm256_blendv_epi8(no, yes, _mm256_cmpeq_epi8(a, b))
#endif
#define dv_each(x) DV_OP(set1_epi8)((char)(x))
#define dv_more(a, b) DV_OP(adds_epi8)(a, b)
#define dv_less(a, b) DV_OP(subs_epi8)(a, b)
#define dv_lower(a, b) DV_OP(min_epi8)(a, b)
#define dv_higher(a, b) DV_OP(max_epi8)(a, b)
#define dv_both(a, b) DV_BITS(and)(a, b)
#define dv_either(a, b) DV_BITS(or)(a, b)
#define dv_unless(mask, a) DV_BITS(andnot)(mask, a)
#define dv_shifted(a, bits) dv_both(DV_OP(srli_epi16)(a, bits), dv_each(255 >> (bits)))
#define dv_pick(p, at) DV_OP(shuffle_epi8)(dv_sixteen(p), at)
typedef struct {
    dv_bytes halves[2];
} dv_totals;
DV_INLINE void dv_tally(dv_totals *totals, dv_bytes a) {
    totals->halves[0] = DV_OP(adds_epu16)(totals->halves[0], dv_both(a, DV_OP(set1_epi16)(255)));
    totals->halves[1] = DV_OP(adds_epu16)(totals->halves[1], DV_OP(srli_epi16)(a, 8));
}
#define DV_TOTAL_AT(lane) ((lane) % 2 * (DV_BYTES / 2) + (lane) / 2)

#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
#define DV_BYTES 16
typedef int8x16_t dv_bytes;
#define dv_each(x) vdupq_n_s8((int8_t)(x))
#define dv_more(a, b) vqaddq_s8(a, b)
#define dv_less(a, b) vqsubq_s8(a, b)
#define dv_lower(a, b) vminq_s8(a, b)
#define dv_higher(a, b) vmaxq_s8(a, b)
#define dv_both(a, b) vandq_s8(a, b)
#define dv_either(a, b) vorrq_s8(a, b)
#define dv_unless(mask, a) vbicq_s8(a, mask)
#define dv_shifted(a, bits) vshrq_n_s8(a, bits)
#define dv_where_equal(a, b, yes, no) vbslq_s8(vceqq_s8(a, b), yes, no)
#define dv_pick(p, at) vqtbl1q_s8(vld1q_s8(p), vreinterpretq_u8_s8(at))
typedef struct {
    uint16x8_t halves[2];
} dv_totals;
DV_INLINE void dv_tally(dv_totals *totals, dv_bytes a) {
    uint8x16_t bytes = vreinterpretq_u8_s8(a);
    totals->halves[0] = vqaddq_u16(totals->halves[0], vmovl_u8(vget_low_u8(bytes)));
    totals->halves[1] = vqaddq_u16(totals->halves[1], vmovl_u8(vget_high_u8(bytes)));
}
#define DV_TOTAL_AT(lane) (lane)

#else
#define DV_BYTES 16
#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
typedef __m128i dv_bytes;
#define dv_each(x) _mm_set1_epi8((char)(x))
#define dv_more(a, b) _mm_adds_epi8(a, b)
#define dv_less(a, b) _mm_subs_epi8(a, b)
#define dv_both(a, b) _mm_and_si128(a, b)
#define dv_either(a, b) _mm_or_si128(a, b)
#define dv_unless(mask, a) _mm_andnot_si128(mask, a)
#define dv_same(a, b) _mm_cmpeq_epi8(a, b)
#define dv_shifted(a, bits) dv_both(_mm_srli_epi16(a, bits), dv_each(255 >> (bits)))
#define DV_FLIP(a) _mm_xor_si128(a, dv_each(-128))
#define dv_lower(a, b) DV_FLIP(_mm_min_epu8(DV_FLIP(a), DV_FLIP(b)))
#define dv_higher(a, b) DV_FLIP(_mm_max_epu8(DV_FLIP(a), DV_FLIP(b)))
#else
typedef struct {
    int8_t at[DV_BYTES];
} dv_bytes;
#define DV_EACH_BYTE(name, value)                                         \
    DV_INLINE dv_bytes name(dv_bytes left, dv_bytes right) {              \
        for (int i = 0; i < DV_BYTES; i++) {                              \
            int a = left.at[i], b = right.at[i], result = value;          \
            result = result < INT8_MIN ? INT8_MIN : result;               \
            left.at[i] = (int8_t)(result > INT8_MAX ? INT8_MAX : result); \
        }                                                                 \
        return left;                                                      \
    }
DV_EACH_BYTE(dv_more, a + b)
DV_EACH_BYTE(dv_less, a - b)
DV_EACH_BYTE(dv_lower, a < b ? a : b)
DV_EACH_BYTE(dv_higher, a > b ? a : b)
DV_EACH_BYTE(dv_both, a & b)
DV_EACH_BYTE(dv_either, a | b)
DV_EACH_BYTE(dv_unless, ~a & b)
DV_EACH_BYTE(dv_same, -(a == b))
DV_EACH_BYTE(dv_shifted_by, a >> b)
DV_INLINE dv_bytes dv_each(int x) {
    dv_bytes result;
    for (int i = 0; i < DV_BYTES; i++) result.at[i] = (int8_t)x;
    return result;
}
#define dv_shifted(a, bits) dv_shifted_by(a, dv_each(bits))
#endif

DV_INLINE dv_bytes dv_where_equal(dv_bytes a, dv_bytes b, dv_bytes yes, dv_bytes no) {
    dv_bytes mask = dv_same(a, b);
    return dv_either(dv_both(mask, yes), dv_unless(mask, no));
}
DV_INLINE dv_bytes dv_pick(const int8_t *p, dv_bytes at) {
    int8_t *lanes = (int8_t *)&at;
    for (int i = 0; i < DV_BYTES; i++) lanes[i] = (int8_t)(p[lanes[i] & 15] & ~(lanes[i] >> 7));
    return at;
}
typedef struct {
    uint16_t at[DV_BYTES];
} dv_totals;
DV_INLINE void dv_tally(dv_totals *totals, dv_bytes a) {
    for (int i = 0; i < DV_BYTES; i++) {
        uint16_t sum = (uint16_t)(totals->at[i] + ((const uint8_t *)&a)[i]);
        totals->at[i] = sum < totals->at[i] ? UINT16_MAX : sum;
    }
}
#define DV_TOTAL_AT(lane) (lane)
#endif

#include <string.h>
DV_INLINE int dv_total(const dv_totals *totals, int lane) {
    uint16_t total;
    memcpy(&total, (const char *)totals + 2 * DV_TOTAL_AT(lane), 2);
    return total;
}

#endif
