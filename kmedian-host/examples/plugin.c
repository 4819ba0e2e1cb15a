/* A kmhost plugin. It ranks vertices by score(v) = the sum of 1 / deg(u) over the neighbours u. */
#include <stdlib.h>

#include "kmedian.h"

typedef struct {
    double score;
    uint32_t label_order;
    uint32_t vertex;
} entry;

/* Highest score first. Ties go to the first label, so every run gives the same answer. */
static int compare(const void *left, const void *right) {
    const entry *a = (const entry *)left, *b = (const entry *)right;
    if (a->score != b->score) return a->score > b->score ? -1 : 1;
    return (a->label_order > b->label_order) - (a->label_order < b->label_order);
}

static int32_t solve(const kmedian_problem *problem, const kmedian_request *request,
                     const kmedian_host *host) {
    const size_t count = problem->vertex_count, max_k = request->ks[request->k_count - 1];
    const uint64_t *offsets = problem->offsets;
    entry *entries = (entry *)calloc(count, sizeof(entry));
    uint32_t *ranking = (uint32_t *)calloc(max_k, sizeof(uint32_t));
    const int32_t failed = !entries || !ranking;
    if (failed) {
        host->fail(host->context, "out of memory");
    } else {
        for (uint32_t v = 0; v < count; v++) {
            entries[v].vertex = v;
            entries[v].label_order = problem->label_order[v];
            for (uint64_t at = offsets[v]; at < offsets[v + 1]; at++) {
                const uint32_t u = problem->neighbors[at];
                entries[v].score += 1.0 / (double)(offsets[u + 1] - offsets[u]);
            }
        }
        qsort(entries, count, sizeof(entry), compare);
        for (size_t at = 0; at < max_k; at++) ranking[at] = entries[at].vertex;
        host->ranking(host->context, ranking, max_k);
    }
    free(entries);
    free(ranking);
    return failed;
}

const kmedian_descriptor *kmedian_plugin_c_v1(void) {
    static const kmedian_descriptor descriptor = {
        .abi_version = KMEDIAN_ABI_VERSION,
        .stage = KMEDIAN_STAGE_CONSTRUCTOR,
        .flags = KMEDIAN_SUPPORTS_LENGTHS | KMEDIAN_SUPPORTS_DEMAND,
        .name = "my-method",
        .version = "0.1.0",
        .summary = "Hubs whose neighbours have few others",
        .parameters = NULL,
        .parameter_count = 0,
        .solve = solve,
    };
    return &descriptor;
}
