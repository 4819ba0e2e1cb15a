/* Notes what kmedian_distances holds, in the order of the labels, and ranks the sites as they come. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kmedian.h"

static char seen[200];
#define SEE(...) snprintf(seen + strlen(seen), sizeof seen - strlen(seen), __VA_ARGS__)

static void look(const kmedian_problem *problem, const kmedian_host *host) {
    const kmedian_distances *given = host->extension(host->context, KMEDIAN_EXTENSION_DISTANCES);
    const kmedian_labels *labels = host->extension(host->context, KMEDIAN_EXTENSION_LABELS);
    const kmedian_rows rows = given->kind == KMEDIAN_KIND_COSTS ? given->costs : given->outward;
    size_t count = given->kind == KMEDIAN_KIND_COSTS ? given->site_count : problem->vertex_count;
    SEE("kind %u, connected %u:", given->kind, given->is_connected);
    for (uint32_t place = 0; place < 3; place++) {
        for (size_t v = 0; v < count; v++) {
            if (problem->label_order[v] != place) continue;
            const char *label = labels->text + labels->starts[v];
            if (given->points) SEE(" %s %g %g", label, given->points[2 * v], given->points[2 * v + 1]);
            if (!rows.offsets) continue;
            for (uint64_t at = rows.offsets[v]; at < rows.offsets[v + 1]; at++)
                SEE(" %s>%s %g", label, labels->text + labels->starts[rows.others[at]],
                    rows.values ? rows.values[at] : 1);
        }
    }
    if (given->space == KMEDIAN_SURFACE_PLANE + KMEDIAN_ROUND_UP) SEE(" up");
    host->note(host->context, seen);
}

static int32_t solve(const kmedian_problem *problem, const kmedian_request *request,
                     const kmedian_host *host) {
    (void)request;
    look(problem, host);
    uint32_t *ranking = malloc(problem->vertex_count * sizeof *ranking);
    size_t count = 0;
    for (uint32_t v = 0; v < problem->vertex_count; v++)
        if (!problem->candidates || problem->candidates[v]) ranking[count++] = v;
    host->ranking(host->context, ranking, count);
    free(ranking);
    return 0;
}

const kmedian_descriptor *kmedian_plugin_c_v1(void) {
    static const kmedian_descriptor descriptor = {
        .abi_version = KMEDIAN_ABI_VERSION,
        .flags = KMEDIAN_SUPPORTS_LENGTHS | KMEDIAN_SUPPORTS_DEMAND | KMEDIAN_SUPPORTS_CANDIDATES
            | KMEDIAN_SUPPORTS_DIRECTION | KMEDIAN_SUPPORTS_COMPONENTS | KMEDIAN_SUPPORTS_COSTS
            | KMEDIAN_SUPPORTS_POINTS,
        .name = "witness",
        .solve = solve,
    };
    return &descriptor;
}
