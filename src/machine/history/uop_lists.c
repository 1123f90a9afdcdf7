#include "machine/history/uop_lists.h"

#include "base/numbers.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

static void fill_from(UopLists *lists, const UopBatch *batch, uint32_t first, uint64_t last_pc, unsigned block_shift) {
    size_t branches = lists->branches.count;
    size_t accesses = lists->accesses.count;
    size_t blocks = lists->blocks.count;
    for (uint32_t i = first, count = batch->count; i < count; i++) {
        const Uop *uop = &batch->uops[i];
        lists->branches.indices[branches] = i;
        lists->accesses.indices[accesses] = i;
        lists->blocks.indices[blocks] = i;
        branches += uop->op == OP_BRANCH;
        accesses += uop->op == OP_LOAD || uop->op == OP_STORE;
        blocks += (uop->pc ^ last_pc) >> block_shift != 0;
        last_pc = uop->pc;
    }
    lists->branches.count = branches;
    lists->accesses.count = accesses;
    lists->blocks.count = blocks;
}

#ifdef __x86_64__
#define AVX512 __attribute__((target("avx512f,avx512vl,avx512bw,popcnt")))

AVX512 static inline size_t append(UopList *list, size_t count, __mmask8 chosen, __m256i indices) {
    __m256i packed = _mm256_maskz_compress_epi32(chosen, indices);
    _mm_storeu_si128((__m128i *)&list->indices[count], _mm256_cvtepi32_epi16(packed));
    /* Where GCC 12 keeps the mask in memory, it reads it back wider than it wrote it. Hiding it keeps the AND. */
    unsigned bits = chosen;
    __asm__("" : "+r"(bits));
    return count + __builtin_popcount(bits & 0xff);
}

/* Eight µops at a time. A µop is four words: the first is its pc, and the third holds its op. Gives how many it did. */
AVX512 static uint32_t fill_avx512(UopLists *lists, const UopBatch *batch, uint64_t last_pc, unsigned block_shift) {
    _Static_assert(offsetof(Uop, pc) == 0 && offsetof(Uop, op) / 8 == 2, "the permutes follow the layout");
    const __m512i pcs_then_ops = _mm512_setr_epi64(0, 4, 8, 12, 2, 6, 10, 14);
    const __m512i block_bits = _mm512_set1_epi64((int64_t)(UINT64_MAX << block_shift));
    __m256i indices = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    __m512i earlier_pcs = _mm512_set1_epi64((int64_t)last_pc);
    size_t branches = 0;
    size_t accesses = 0;
    size_t blocks = 0;
    uint32_t end = batch->count & -8U;
    for (uint32_t i = 0; i < end; i += 8) {
        const __m512i *words = (const __m512i *)&batch->uops[i];
        __m512i low = _mm512_permutex2var_epi64(words[0], pcs_then_ops, words[1]);
        __m512i high = _mm512_permutex2var_epi64(words[2], pcs_then_ops, words[3]);
        __m512i pcs = _mm512_shuffle_i64x2(low, high, 0x44);
        __m512i ops = _mm512_srli_epi64(_mm512_shuffle_i64x2(low, high, 0xee), offsetof(Uop, op) % 8 * 8) & 0xff;
        __mmask8 is_access = _mm512_cmplt_epu64_mask(ops - OP_LOAD, _mm512_set1_epi64(OP_STORE - OP_LOAD + 1));
        __mmask8 is_new_block = _mm512_test_epi64_mask(pcs ^ _mm512_alignr_epi64(pcs, earlier_pcs, 7), block_bits);
        branches =
            append(&lists->branches, branches, _mm512_cmpeq_epi64_mask(ops, _mm512_set1_epi64(OP_BRANCH)), indices);
        accesses = append(&lists->accesses, accesses, is_access, indices);
        blocks = append(&lists->blocks, blocks, is_new_block, indices);
        indices = _mm256_add_epi32(indices, _mm256_set1_epi32(8));
        earlier_pcs = pcs;
    }
    lists->branches.count = branches;
    lists->accesses.count = accesses;
    lists->blocks.count = blocks;
    return end;
}

#define AVX2 __attribute__((target("avx2,popcnt")))

/* For each set of eight places, the chosen ones in order. */
static __m128i CHOSEN_PLACES[1 << 8];

__attribute__((constructor)) static void list_chosen_places(void) {
    for (unsigned chosen = 0; chosen < COUNT_OF(CHOSEN_PLACES); chosen++) {
        uint16_t places[8] = {0};
        size_t count = 0;
        for (unsigned rest = chosen; rest; rest &= rest - 1)
            places[count++] = __builtin_ctz(rest);
        CHOSEN_PLACES[chosen] = _mm_loadu_si128((const __m128i *)places);
    }
}

AVX2 static inline size_t append_chosen(UopList *list, size_t count, unsigned chosen, __m128i first) {
    _mm_storeu_si128((__m128i *)&list->indices[count], _mm_add_epi16(CHOSEN_PLACES[chosen], first));
    return count + __builtin_popcount(chosen);
}

/* Of four µops, the words that hold their pcs and those that hold their ops. */
AVX2 static inline void transpose(const Uop *uops, __m256i *pcs, __m256i *ops) {
    const __m256i *rows = (const __m256i *)uops;
    __m256i first = _mm256_unpacklo_epi64(rows[0], rows[1]);
    __m256i second = _mm256_unpacklo_epi64(rows[2], rows[3]);
    *pcs = _mm256_permute2x128_si256(first, second, 0x20);
    *ops = _mm256_permute2x128_si256(first, second, 0x31);
}

AVX2 static inline unsigned bits_of(__m256i where) {
    return _mm256_movemask_ps(_mm256_castsi256_ps(where));
}

/* Which of four pcs are in the block of the one before. `rotated` carries the last from one call to the next. */
AVX2 static inline unsigned in_same_block(__m256i pcs, __m256i block_bits, __m256i *rotated) {
    __m256i own = _mm256_permute4x64_epi64(pcs, _MM_SHUFFLE(2, 1, 0, 3));
    __m256i before = _mm256_blend_epi32(own, *rotated, 0x03);
    *rotated = own;
    return _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64((pcs ^ before) & block_bits, (__m256i){0})));
}

/* As fill_avx512. */
AVX2 static uint32_t fill_avx2(UopLists *lists, const UopBatch *batch, uint64_t last_pc, unsigned block_shift) {
    _Static_assert(offsetof(Uop, op) % 8 >= 4, "the op is in the upper half of its word");
    const __m256i block_bits = _mm256_set1_epi64x((int64_t)(UINT64_MAX << block_shift));
    __m256i rotated = _mm256_set1_epi64x((int64_t)last_pc);
    __m128i first = _mm_setzero_si128();
    size_t branches = 0;
    size_t accesses = 0;
    size_t blocks = 0;
    uint32_t end = batch->count & -8U;
    for (uint32_t i = 0; i < end; i += 8) {
        __m256i pcs[2];
        __m256i words[2];
        transpose(&batch->uops[i], &pcs[0], &words[0]);
        transpose(&batch->uops[i + 4], &pcs[1], &words[1]);
        __m256i halves = (__m256i)_mm256_shuffle_ps((__m256)words[0], (__m256)words[1], _MM_SHUFFLE(3, 1, 3, 1));
        halves = _mm256_permute4x64_epi64(halves, _MM_SHUFFLE(3, 1, 2, 0));
        __m256i ops = _mm256_srli_epi32(halves, offsetof(Uop, op) % 4 * 8) & _mm256_set1_epi32(0xff);
        __m256i is_branch = _mm256_cmpeq_epi32(ops, _mm256_set1_epi32(OP_BRANCH));
        __m256i is_access =
            _mm256_cmpeq_epi32(ops, _mm256_set1_epi32(OP_LOAD)) | _mm256_cmpeq_epi32(ops, _mm256_set1_epi32(OP_STORE));
        unsigned same = in_same_block(pcs[0], block_bits, &rotated);
        same |= in_same_block(pcs[1], block_bits, &rotated) << 4;
        branches = append_chosen(&lists->branches, branches, bits_of(is_branch), first);
        accesses = append_chosen(&lists->accesses, accesses, bits_of(is_access), first);
        blocks = append_chosen(&lists->blocks, blocks, same ^ 0xff, first);
        first = _mm_add_epi16(first, _mm_set1_epi16(8));
    }
    lists->branches.count = branches;
    lists->accesses.count = accesses;
    lists->blocks.count = blocks;
    return end;
}
#endif

void uop_lists_fill(UopLists *lists, const UopBatch *batch, uint64_t last_pc, unsigned block_shift,
                    VectorLevel vectors) {
    UopList *each[] = {&lists->branches, &lists->accesses, &lists->blocks};
    for (size_t i = 0; i < COUNT_OF(each); i++)
        each[i]->count = 0;
    uint32_t done = 0;
#ifdef __x86_64__
    if (vectors == VECTORS_AVX512)
        done = fill_avx512(lists, batch, last_pc, block_shift);
    else if (vectors == VECTORS_AVX2)
        done = fill_avx2(lists, batch, last_pc, block_shift);
#else
    (void)vectors;
#endif
    fill_from(lists, batch, done, done ? batch->uops[done - 1].pc : last_pc, block_shift);
    for (size_t i = 0; i < COUNT_OF(each); i++)
        each[i]->indices[each[i]->count] = END_OF_LIST;
}
