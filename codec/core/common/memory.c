/* Memory: the C library's where there is one, and a small heap in WebAssembly. */
#define _DEFAULT_SOURCE 1
#include "common/base.h"

#ifndef __wasm__
#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

void *bmmv_allocate(uint32_t count) {
    char *memory = calloc(count ? count : 1, 1);
#ifdef MADV_HUGEPAGE
    /* Faulting in small pages one by one costs a tenth of a decode. */
    uintptr_t huge = 2 << 20, start = ((uintptr_t)memory + huge - 1) & -huge;
    uintptr_t end = ((uintptr_t)memory + count) & -huge;
    if (memory && start < end) madvise((void *)start, end - start, MADV_HUGEPAGE);
#endif
    return memory;
}

void bmmv_release(void *memory) { free(memory); }

#else
/* Blocks lie end to end. The heap is the instance's one global: WebAssembly has no other. */
typedef struct block {
    _Alignas(16) size_t size; /* this header included */
    struct block *next_free;  /* in order of address, so that neighbours can merge */
} block;

enum { PAGE = 65536 };
static block *first_free;

void bmmv_release(void *memory) {
    if (!memory) return;
    block *freed = (block *)memory - 1, *before = NULL, **link = &first_free;
    for (; *link && *link < freed; link = &before->next_free) before = *link;
    freed->next_free = *link;
    *link = freed;
    for (block *b = before ? before : freed; b && b <= freed;) {
        block *next = b->next_free;
        if (next && (char *)b + b->size == (char *)next) {
            b->size += next->size;
            b->next_free = next->next_free;
        } else {
            b = next;
        }
    }
}

void *bmmv_allocate(uint32_t count) {
    if (count >> 31) return NULL;
    size_t size = (count + 2 * sizeof(block) - 1) & ~(sizeof(block) - 1);
    for (;;) {
        for (block **link = &first_free; *link; link = &(*link)->next_free) {
            block *found = *link;
            if (found->size < size) continue;
            *link = found->next_free;
            if (found->size > size) {
                block *rest = (block *)((char *)found + size);
                *rest = (block){found->size - size, *link};
                *link = rest;
                found->size = size;
            }
            return __builtin_memset(found + 1, 0, count);
        }
        /* Growing is slow, so take a little more than is needed. */
        size_t pages = size / PAGE + 16;
        size_t first_page = __builtin_wasm_memory_grow(0, pages);
        if (first_page == (size_t)-1) return NULL;
        block *fresh = (block *)(first_page * PAGE);
        fresh->size = pages * PAGE;
        bmmv_release(fresh + 1);
    }
}
#endif
