#include "support.h"

#include "base/hash.h"
#include "base/system/disk_cache.h"
#include "base/system/folder.h"
#include "base/system/parallel.h"

#include <fcntl.h>
#include <glob.h>
#include <stdatomic.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WORDS = 1500, ENTRY_BYTES = 3 * 4096, BOUND = 20 * ENTRY_BYTES };

/* It does not compress. */
static void fill(uint64_t content[WORDS], uint64_t key) {
    for (size_t i = 0; i < WORDS; i++)
        content[i] = hash_mix(key * WORDS + i);
}

static void put(uint64_t key) {
    uint64_t content[WORDS];
    fill(content, key);
    disk_cache_put("test", key, content, sizeof content);
}

static atomic_int wrong_contents;

static bool has(uint64_t key) {
    uint64_t expected[WORDS];
    fill(expected, key);
    Bytes content = {0};
    bool is_found = disk_cache_get("test", key, &content);
    wrong_contents +=
        is_found && (content.count != sizeof expected || memcmp(content.items, expected, content.count) != 0);
    free(content.items);
    return is_found;
}

static glob_t find_files(const char *pattern) {
    char *folder = disk_cache_folder();
    char *full = format_text("%s/%s", folder, pattern);
    glob_t found;
    assert_int_equal(glob(full, 0, NULL, &found), 0);
    free(full);
    free(folder);
    return found;
}

/* The clock of files is too coarse to order what a test does. */
static void let_a_second_pass(void) {
    glob_t found = find_files("test-*");
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct stat status;
        assert_int_equal(stat(found.gl_pathv[i], &status), 0);
        status.st_mtim.tv_sec--;
        assert_int_equal(utimensat(AT_FDCWD, found.gl_pathv[i], (struct timespec[]){status.st_mtim, status.st_mtim}, 0),
                         0);
    }
    globfree(&found);
}

static int start_empty(void **state) {
    (void)state;
    Error error;
    char *folder = disk_cache_folder();
    bool is_removed = folder_remove(folder, &error);
    free(folder);
    setenv("CORECAST_CACHE_SIZE", "240KiB", true);
    return !is_removed;
}

static int check_contents(void **state) {
    (void)state;
    return wrong_contents;
}

TEST(an_entry_is_found_by_its_kind_and_key) {
    put(1);
    assert_true(has(1));
    assert_false(has(2));
    Bytes content = {0};
    assert_false(disk_cache_get("other", 1, &content));
    disk_cache_put("other", 1, NULL, 0);
    assert_true(disk_cache_get("other", 1, &content));
    assert_int_equal(content.count, 0);
    free(content.items);
}

TEST(a_damaged_entry_is_missing_until_it_is_put_again) {
    put(1);
    glob_t found = find_files("test-*");
    for (off_t place = 0; place < WORDS * 8; place += place < 32 ? 1 : 997) {
        int file = open(found.gl_pathv[0], O_RDWR);
        uint8_t byte;
        assert_int_equal(pread(file, &byte, 1, place), 1);
        byte ^= 0x21;
        assert_int_equal(pwrite(file, &byte, 1, place), 1);
        assert_false(has(1));
        assert_int_equal(ftruncate(file, place), 0);
        assert_false(has(1));
        close(file);
        put(1);
        assert_true(has(1));
    }
    globfree(&found);
}

TEST(the_least_recently_used_go_first) {
    for (uint64_t key = 0; key < 50; key++) {
        put(key);
        assert_true(has(0));
        assert_in_range(disk_cache_size(), ENTRY_BYTES, BOUND);
        let_a_second_pass();
    }
    for (uint64_t key = 1; key <= 30; key++)
        assert_false(has(key));
    for (uint64_t key = 35; key < 50; key++)
        assert_true(has(key));
}

TEST(the_bound_holds_after_the_count_is_deleted) {
    for (uint64_t key = 0; key < 30; key++) {
        put(key);
        glob_t found = find_files("usage");
        unlink(found.gl_pathv[0]);
        globfree(&found);
    }
    assert_in_range(disk_cache_size(), BOUND / 2, BOUND);
}

TEST(a_bound_of_zero_keeps_and_finds_nothing) {
    put(1);
    setenv("CORECAST_CACHE_SIZE", "0", true);
    put(2);
    assert_false(has(1));
    assert_int_equal(disk_cache_size(), ENTRY_BYTES);
}

TEST(an_entry_that_would_fill_the_cache_evicts_nothing) {
    setenv("CORECAST_CACHE_SIZE", "20KiB", true);
    disk_cache_put("small", 1, "a", 1);
    put(1);
    assert_false(has(1));
    assert_int_equal(disk_cache_size(), 4096);
}

TEST(a_file_in_place_of_the_folder_is_harmless) {
    char *folder = disk_cache_folder();
    rmdir(folder);
    close(creat(folder, 0600));
    put(1);
    assert_false(has(1));
    free(folder);
}

static bool get_or_put(void *context, size_t index) {
    (void)context;
    uint64_t key = hash_mix(index) % 40;
    if (!has(key))
        put(key);
    return true;
}

TEST(threads_share_it) {
    parallel_for(1000, 8, get_or_put, NULL);
    put(100);
    assert_true(has(100));
    assert_in_range(disk_cache_size(), ENTRY_BYTES, BOUND);
}

#define CACHE_TEST(name) cmocka_unit_test_setup_teardown(name, start_empty, check_contents)

int main(void) {
    const struct CMUnitTest tests[] = {
        CACHE_TEST(an_entry_is_found_by_its_kind_and_key),
        CACHE_TEST(a_damaged_entry_is_missing_until_it_is_put_again),
        CACHE_TEST(the_least_recently_used_go_first),
        CACHE_TEST(the_bound_holds_after_the_count_is_deleted),
        CACHE_TEST(a_bound_of_zero_keeps_and_finds_nothing),
        CACHE_TEST(an_entry_that_would_fill_the_cache_evicts_nothing),
        CACHE_TEST(a_file_in_place_of_the_folder_is_harmless),
        CACHE_TEST(threads_share_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
