/* The list of the files that a recording's code came from. */
#include "support.h"
#include "workload/recording/mappings.h"

#include <unistd.h>

TEST(a_list_is_read_back_whole_or_refused) {
    Mapping mapping = {{.start = 0x1000, .end = 0x3000, .offset = 0x2000, .process = 3, .checksum = 7}, "/a b/c"};
    Bytes content = {0};
    mappings_store(&(Mappings){&mapping, 1, 1}, &content);
    Mappings read = {0};
    for (size_t size = 1; size < content.count; size++)
        assert_false(mappings_load(&read, (Cursor){content.items, size}));
    assert_true(mappings_load(&read, (Cursor){content.items, content.count}));
    assert_int_equal(read.count, 1);
    assert_memory_equal(&read.items[0].range, &mapping.range, sizeof mapping.range);
    assert_string_equal(read.items[0].path, mapping.path);
    content.items[content.count - 1] = 0;
    assert_false(mappings_load(&read, (Cursor){content.items, content.count}));
    mappings_free(&read);
    free(content.items);
}

TEST(only_a_regular_file_is_opened) {
    assert_int_equal(mapping_open(&(Mapping){.path = "."}), -1);
    int descriptor = mapping_open(&(Mapping){.path = "/proc/self/exe"});
    assert_true(descriptor >= 0);
    close(descriptor);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_list_is_read_back_whole_or_refused),
        cmocka_unit_test(only_a_regular_file_is_opened),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
