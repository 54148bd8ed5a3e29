/* The decoder's harness on the heap that it has in WebAssembly, where no sanitizer runs. Memory
   that is not handed out is poisoned, and each input also meets one allocation that fails. */
#define _DEFAULT_SOURCE 1
#include <sanitizer/asan_interface.h>
#include <string.h>
#include <sys/mman.h>

#include "decoder_harness.h"

enum { PAGE_BYTES = 65536, MAX_PAGES = 2048, GUARD_BYTES = 32 };

static char *memory_start;
static size_t page_count;

static size_t grow(size_t pages) {
    if (!memory_start) {
        char *mapped = mmap(NULL, (size_t)(MAX_PAGES + 1) * PAGE_BYTES, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        REQUIRE(mapped != MAP_FAILED);
        memory_start = mapped + -(uintptr_t)mapped % PAGE_BYTES;
    }
    if (page_count + pages > MAX_PAGES) return (size_t)-1;
    char *fresh = memory_start + page_count * PAGE_BYTES;
    ASAN_POISON_MEMORY_REGION(fresh, pages * PAGE_BYTES);
    page_count += pages;
    return (uintptr_t)fresh / PAGE_BYTES;
}

/* Memory that is still poisoned cannot be in use. */
static void *hand_out(void *memory, int value, size_t count) {
    REQUIRE(__asan_address_is_poisoned(memory) &&
            __asan_address_is_poisoned((char *)memory + count - 1));
    ASAN_UNPOISON_MEMORY_REGION(memory, count);
    return memset(memory, value, count);
}

#define __wasm__
#define __builtin_wasm_memory_grow(index, pages) grow(pages)
#define __builtin_memset hand_out
#define bmmv_allocate heap_allocate
#define bmmv_release heap_release
#pragma clang attribute push(__attribute__((no_sanitize("address"))), apply_to = function)
#include "common/memory.c"

static size_t room_of(void *memory) { return ((block *)memory - 1)->size - sizeof(block); }

static bool is_one_free_block(void) {
    return (char *)first_free == memory_start && first_free->size == page_count * PAGE_BYTES &&
           !first_free->next_free;
}
#pragma clang attribute pop
#undef bmmv_allocate
#undef bmmv_release

/* 0 lets every allocation succeed. */
static uint32_t until_failure;

void *bmmv_allocate(uint32_t count) {
    if (until_failure && !--until_failure) return NULL;
    char *memory = heap_allocate(count + GUARD_BYTES);
    if (memory) ASAN_POISON_MEMORY_REGION(memory + count, GUARD_BYTES);
    REQUIRE((uintptr_t)memory % 16 == 0);
    return memory;
}

void bmmv_release(void *memory) {
    if (memory) ASAN_POISON_MEMORY_REGION(memory, room_of(memory));
    heap_release(memory);
}

/* Drawing is tried again after the failure, as a viewer would. */
static void decode_short_of_memory(const uint8_t *file, uint32_t count, uint32_t failing) {
    until_failure = failing;
    bmmv_decoder *d = bmmv_decoder_new(MAX_PIXELS);
    uint8_t pixel[4];
    if (d) bmmv_decoder_feed(d, file, count);
    for (int i = 0; d && i < 2; i++) bmmv_decoder_render(d, 0, 0, 0, 1, 1, 4, pixel);
    bmmv_decoder_free(d);
    until_failure = 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
    if (size <= SEED_BYTES) return 0;
    check_decoder(input, size);
    decode_short_of_memory(input, (uint32_t)size - SEED_BYTES, 1 + input[size - SEED_BYTES] % 40u);
    REQUIRE(is_one_free_block());
    return 0;
}
