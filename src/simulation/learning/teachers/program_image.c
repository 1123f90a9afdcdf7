#include "simulation/learning/teachers/program_image.h"

#include "base/map.h"
#include "base/memory.h"
#include "base/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <gelf.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_INSTRUCTION = 15 };

typedef struct {
    uint64_t address, size;
    const uint8_t *bytes;
} LoadedSegment;

struct ProgramImage {
    int descriptor;
    Elf *elf;
    Isa isa;
    Cracking cracking;
    ARRAY(LoadedSegment) segments;
    ARRAY(DecodedInstruction) decoded;
    Map places; /* from a pc to one more than its place in that */
};

static Isa isa_of(const GElf_Ehdr *header) {
    if (header->e_ident[EI_CLASS] != ELFCLASS64)
        return ISA_UNKNOWN;
    return header->e_machine == EM_AARCH64  ? ISA_AARCH64
           : header->e_machine == EM_X86_64 ? ISA_X86_64
           : header->e_machine == EM_RISCV  ? ISA_RISCV64
                                            : ISA_UNKNOWN;
}

static bool find_code(ProgramImage *image, Error *error) {
    GElf_Ehdr header;
    size_t size;
    const char *file = image->elf ? elf_rawfile(image->elf, &size) : NULL;
    if (!file || !gelf_getehdr(image->elf, &header))
        return FAIL(error, "it is not an ELF file");
    image->isa = isa_of(&header);
    if (image->isa == ISA_UNKNOWN)
        return FAIL(error, "it is not a program for AArch64, x86-64 or 64-bit RISC-V");
    GElf_Phdr segment;
    for (int i = 0; gelf_getphdr(image->elf, i, &segment); i++) {
        if (segment.p_type == PT_INTERP || header.e_type != ET_EXEC)
            return FAIL(error, "its code is not all at known addresses; link it with -static, and run gem5 on that");
        if (segment.p_type != PT_LOAD || !(segment.p_flags & PF_X))
            continue;
        if (segment.p_offset > size || segment.p_filesz > size - segment.p_offset)
            return FAIL(error, "it is cut short");
        *ARRAY_ADD(image->segments) =
            (LoadedSegment){segment.p_vaddr, segment.p_filesz, (const uint8_t *)file + segment.p_offset};
    }
    return image->segments.count || FAIL(error, "it holds no code");
}

ProgramImage *program_image_open(const char *path, Cracking cracking, Error *error) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        error_set(error, "%s: %s", path, strerror(errno));
        return NULL;
    }
    elf_version(EV_CURRENT);
    ProgramImage *image = allocate(1, sizeof *image);
    image->descriptor = descriptor;
    image->elf = elf_begin(descriptor, ELF_C_READ_MMAP, NULL);
    image->cracking = cracking;
    if (find_code(image, error))
        return image;
    error_locate(error, "%s", path);
    program_image_close(image);
    return NULL;
}

void program_image_close(ProgramImage *image) {
    elf_end(image->elf);
    close(image->descriptor);
    free(image->segments.items);
    free(image->decoded.items);
    map_free(&image->places);
    free(image);
}

Isa program_image_isa(const ProgramImage *image) {
    return image->isa;
}

static const DecodedInstruction *decode(ProgramImage *image, uint64_t pc, const uint8_t *bytes, size_t available) {
    size_t length = 1;
    while (length < min_u64(available, LONGEST_INSTRUCTION) && isa_is_truncated(image->isa, bytes, length))
        length++;
    DecodedInstruction *decoded = ARRAY_ADD(image->decoded);
    isa_decode(image->isa, image->cracking, pc, bytes, length, decoded);
    map_put(&image->places, pc, image->decoded.count);
    return decoded;
}

const DecodedInstruction *program_image_decode(ProgramImage *image, uint64_t pc) {
    uint64_t place = map_get(&image->places, pc);
    if (place)
        return &image->decoded.items[place - 1];
    for (size_t i = 0; i < image->segments.count; i++) {
        const LoadedSegment *segment = &image->segments.items[i];
        uint64_t offset = pc - segment->address;
        if (offset < segment->size)
            return decode(image, pc, segment->bytes + offset, segment->size - offset);
    }
    return NULL;
}
