/* A refiner built on the header of this release. It declares every feature, and notes what the
 * extensions hold. It hands back its start, under capacities with every client at the first center. */
#include <stdio.h>
#include <stdlib.h>

#include "kmedian.h"

static double sum(const double *values, size_t count) {
    double total = 0;
    for (size_t at = 0; values && at < count; at++) total += values[at];
    return total;
}

static double sum_rows(kmedian_rows rows, size_t count) {
    return rows.offsets ? sum(rows.values, rows.offsets[count]) : 0;
}

static int32_t solve(const kmedian_problem *problem, const kmedian_request *request,
                     const kmedian_host *host) {
    const kmedian_shape *shape = host->extension(host->context, KMEDIAN_EXTENSION_SHAPE);
    const kmedian_labels *labels = host->extension(host->context, KMEDIAN_EXTENSION_LABELS);
    const kmedian_distances *given = host->extension(host->context, KMEDIAN_EXTENSION_DISTANCES);
    const kmedian_objective *aim = host->extension(host->context, KMEDIAN_EXTENSION_OBJECTIVE);
    const kmedian_capacities *limits = host->extension(host->context, KMEDIAN_EXTENSION_CAPACITIES);
    const size_t count = problem->vertex_count;
    const uint32_t *start = request->best_sets[0];
    char seen[300];
    snprintf(seen, sizeof seen,
             "shallow %u, start %s, kind %u, connected %u, arcs %g %g, costs %g of %zu, points %g in %u, "
             "objective %u at %g, capacity %g",
             shape->is_shallow, labels->text + labels->starts[start[0]], given->kind,
             given->is_connected, sum_rows(given->outward, count), sum_rows(given->inward, count),
             sum_rows(given->costs, count), given->site_count, sum(given->points, 2 * count),
             given->space, aim->kind, aim->radius, limits ? sum(limits->capacity, count) : 0);
    host->note(host->context, seen);
    if (!limits) {
        host->set(host->context, request->ks[0], start, request->ks[0]);
        return 0;
    }
    uint32_t *owners = malloc(count * sizeof *owners);
    for (size_t v = 0; v < count; v++) owners[v] = start[0];
    limits->assign(host->context, request->ks[0], start, owners);
    free(owners);
    return 0;
}

const kmedian_descriptor *kmedian_plugin_c_v1(void) {
    static const kmedian_descriptor descriptor = {
        .abi_version = KMEDIAN_ABI_VERSION,
        .stage = KMEDIAN_STAGE_REFINER,
        .flags = KMEDIAN_SUPPORTS_LENGTHS | KMEDIAN_SUPPORTS_DEMAND | KMEDIAN_SUPPORTS_CANDIDATES
            | KMEDIAN_SUPPORTS_FIXED | KMEDIAN_PARALLEL | KMEDIAN_SUPPORTS_DIRECTION
            | KMEDIAN_SUPPORTS_COMPONENTS | KMEDIAN_SUPPORTS_COSTS | KMEDIAN_SUPPORTS_POINTS
            | KMEDIAN_SUPPORTS_CENTER | KMEDIAN_SUPPORTS_COVERAGE | KMEDIAN_SUPPORTS_HARMONIC
            | KMEDIAN_SUPPORTS_CAPACITIES,
        .name = "witness",
        .solve = solve,
    };
    return &descriptor;
}
