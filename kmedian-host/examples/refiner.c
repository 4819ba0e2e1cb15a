/* A kmhost refiner. It prices the sites in random batches, and makes the swaps that help, best first. */
#include <stdlib.h>

#include "kmedian.h"

/* The sites that are priced at once. */
#define BATCH 256
/* A profit below this share of the farness may be rounding, and taking it could go on for ever. */
#define ROUNDING 1e-9

/* A service that refuses a call has told the host why, so the method only has to give up. */
#define TRY(call) \
    if ((call) != KMEDIAN_OK) return 1

/* Writes the fixed sites to `sites`, and then the free ones in a random order. Returns their number. */
static size_t list_sites(const kmedian_problem *problem, uint64_t seed, uint32_t *sites) {
    const size_t fixed = problem->fixed_count;
    size_t count = fixed, listed = 0;
    for (uint32_t v = 0; v < problem->vertex_count; v++) {
        if (listed < fixed && problem->fixed[listed] == v) {
            sites[listed++] = v;
        } else if (!problem->candidates || problem->candidates[v]) {
            seed = seed * 6364136223846793005u + 1442695040888963407u; /* Knuth's generator */
            const size_t place = fixed + (seed >> 32) % (count - fixed + 1);
            sites[count++] = sites[place];
            sites[place] = v;
        }
    }
    return count;
}

/* Improves the k centers of `start` by swaps with `count` free sites. */
static int32_t refine(const kmedian_host *host, const kmedian_services *services, size_t k,
                      const uint32_t *start, const uint32_t *sites, size_t count, size_t batches) {
    const void *context = services->context;
    kmedian_centers centers;
    kmedian_worth worth;
    kmedian_swap swaps[BATCH];
    kmedian_view view;
    host->set(host->context, k, start, k);
    if (host->should_stop(host->context)) return 0;
    TRY(services->worth(context, start, k, 1, &worth));
    TRY(services->centers_new(context, start, k, &centers));
    const double least = ROUNDING * worth.farness;
    /* `fruitless` sites have been priced since the last swap. Once that is all of them, none helps. */
    for (size_t next = 0, fruitless = 0; batches > 0 && fruitless < count; batches--) {
        uint32_t batch[BATCH];
        size_t size = 0;
        while (size < BATCH && size < count) batch[size++] = sites[next++ % count];
        fruitless += size;
        while (size > 0 && !host->should_stop(host->context)) {
            TRY(services->best_swaps(context, centers, batch, size, swaps));
            /* The sites that help stay in the batch, as they may still do so after the best swap. */
            const kmedian_swap *best = swaps, *end = swaps + size;
            size = 0;
            for (const kmedian_swap *swap = swaps; swap < end; swap++) {
                if (swap->profit > least) batch[size++] = swap->opens;
                if (swap->profit > best->profit) best = swap;
            }
            if (size == 0) break;
            TRY(services->change(context, centers, &best->opens, 1, &best->closes, 1));
            TRY(services->view(context, centers, 0, &view));
            host->set(host->context, k, view.centers, k);
            fruitless = 0;
        }
    }
    return services->centers_free(context, centers);
}

static int32_t fail(const kmedian_host *host, const char *reason) {
    host->fail(host->context, reason);
    return 1;
}

static int32_t solve(const kmedian_problem *problem, const kmedian_request *request,
                     const kmedian_host *host) {
    const kmedian_services *services =
        (const kmedian_services *)host->extension(host->context, KMEDIAN_EXTENSION_SERVICES);
    if (!services)
        return fail(host, "needs the services " KMEDIAN_EXTENSION_SERVICES
                          ", which this kmhost lacks; use kmhost 0.3 or later");
    /* On these costs, a lower farness is a better set for each kind of problem that is declared below. */
    services = services->costed(services->context);

    char *end;
    const long batches = strtol(request->settings[0].value, &end, 10);
    if (*end || end == request->settings[0].value || batches < 0 || batches > INT32_MAX)
        return fail(host, "batches must be a whole number from 0 to 2147483647");
    uint32_t *sites = (uint32_t *)calloc(problem->vertex_count, sizeof(uint32_t));
    if (!sites) return fail(host, "out of memory");
    int32_t failed = 0;
    for (size_t at = 0; at < request->k_count && !failed; at++) {
        const size_t k = request->ks[at], fixed = problem->fixed_count;
        const size_t count = list_sites(problem, request->seed + k, sites);
        /* A refiner that runs alone has no best set. */
        const uint32_t *start = request->best_sets[at] ? request->best_sets[at] : sites;
        failed = refine(host, services, k, start, sites + fixed, count - fixed, (size_t)batches * k);
        host->progress(host->context, (double)(at + 1) / (double)request->k_count);
    }
    free(sites);
    return failed;
}

const kmedian_descriptor *kmedian_plugin_c_v1(void) {
    static const kmedian_parameter parameters[] = {
        {"batches", "2", "The most batches for each center"},
    };
    static const kmedian_descriptor descriptor = {
        .abi_version = KMEDIAN_ABI_VERSION,
        .stage = KMEDIAN_STAGE_REFINER,
        .flags = KMEDIAN_PARALLEL | KMEDIAN_SUPPORTS_LENGTHS | KMEDIAN_SUPPORTS_DEMAND |
                 KMEDIAN_SUPPORTS_CANDIDATES | KMEDIAN_SUPPORTS_FIXED | KMEDIAN_SUPPORTS_DIRECTION |
                 KMEDIAN_SUPPORTS_COMPONENTS | KMEDIAN_SUPPORTS_COSTS | KMEDIAN_SUPPORTS_POINTS |
                 KMEDIAN_SUPPORTS_COVERAGE | KMEDIAN_SUPPORTS_HARMONIC,
        .name = "my-method",
        .version = "0.1.0",
        .summary = "Swaps a center for a site, while that helps",
        .parameters = parameters,
        .parameter_count = 1,
        .solve = solve,
    };
    return &descriptor;
}
