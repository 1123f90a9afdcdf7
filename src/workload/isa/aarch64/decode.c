/* AArch64: the top level of the encoding. */
#include "workload/isa/aarch64/groups.h"
#include "workload/isa/decoders.h"

static bool simd_or_floating_point(const ArmInstruction *in) {
    if (bit(in->word, 28) && !bit(in->word, 30))
        return arm_floating_point(in);
    return bit(in->word, 31) ? arm_crypto(in) : arm_simd(in);
}

static bool decode_group(const ArmInstruction *in) {
    switch (bits(in->word, 28, 25)) {
    case 0x8:
    case 0x9:
        return arm_integer_immediate(in);
    case 0x5:
    case 0xd:
        return arm_integer_register(in);
    case 0xa:
    case 0xb:
        return arm_control(in);
    case 0x4:
    case 0x6:
    case 0xc:
    case 0xe:
        return arm_memory(in);
    case 0x7:
    case 0xf:
        return simd_or_floating_point(in);
    default: /* SVE, SME, and what is permanently undefined */
        return false;
    }
}

size_t aarch64_decode(Cracking cracking, const uint8_t *bytes, size_t length, DecodedInstruction *out) {
    if (length < 4)
        return 0;
    uint32_t word = bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
    ArmInstruction in = {word, cracking == CRACKING_GEM5, out};
    return decode_group(&in) ? 4 : 0;
}
