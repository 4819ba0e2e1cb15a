/* A plugin that uses the services as its parameter says, notes the status, and answers all the same. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "kmedian.h"

/* The graph is a path of this many vertices. */
#define COUNT 40
#define THREADS 4

static const kmedian_services *services;
static kmedian_centers shared;
static const uint32_t pair[] = {3, 20};

static int32_t ignore(void *state, uint32_t site, const kmedian_reached *clients, size_t count) {
    (void)state, (void)site, (void)clients, (void)count;
    return 0;
}

/* Prices the shared set while the other threads open and close their own sites in it, and compares the
 * prices of a set of its own with what they were at first. Returns null if all is well. */
static void *work(void *site) {
    const void *context = services->context;
    uint32_t sites[COUNT];
    kmedian_swap first[COUNT], swaps[COUNT];
    for (uint32_t v = 0; v < COUNT; v++) sites[v] = v;
    for (int round = 0; round < 50; round++) {
        kmedian_centers own;
        if (services->change(context, shared, site, 1, NULL, 0) ||
            services->best_swaps(context, shared, sites, COUNT, swaps) ||
            services->change(context, shared, NULL, 0, site, 1) ||
            services->centers_new(context, pair, 2, &own) ||
            services->best_swaps(context, own, sites, COUNT, round ? swaps : first) ||
            services->centers_free(context, own) || (round && memcmp(first, swaps, sizeof first)))
            return site;
    }
    return NULL;
}

static int32_t in_threads(void) {
    static uint32_t sites[THREADS] = {7, 12, 30, 39};
    pthread_t threads[THREADS];
    void *failed, *any = NULL;
    kmedian_view view;
    for (int at = 0; at < THREADS; at++) pthread_create(&threads[at], NULL, work, &sites[at]);
    for (int at = 0; at < THREADS; at++) pthread_join(threads[at], &failed), any = any ? any : failed;
    services->view(services->context, shared, 1, &view);
    return any || view.count != 2 || !view.second_distances ? -1 : KMEDIAN_OK;
}

static int32_t use(const char *how) {
    const void *context = services->context;
    const uint32_t far[] = {3, COUNT}, twice[] = {3, 3}, other = 5;
    double values[COUNT] = {0};
    uint32_t owners[COUNT];
    kmedian_worth worth;
    services->centers_new(context, pair, 2, &shared);
#define CASE(name) if (!strcmp(how, name))
    CASE("range") return services->gains(context, shared, far, 2, values);
    CASE("repeat") return services->worth(context, twice, 2, 1, &worth);
    CASE("no-center") return services->change(context, shared, NULL, 0, &other, 1);
    CASE("center") return services->change(context, shared, pair, 1, NULL, 0);
    CASE("short") return services->distances(context, pair, 2, values, COUNT - 1);
    CASE("long") return services->profits(context, shared, other, values, 3);
    CASE("huge") return services->gains(context, shared, pair, (size_t)-1, values);
    CASE("empty") return services->assign(context, pair, 0, owners, COUNT, &worth);
    CASE("null") return services->best_swaps(context, shared, pair, 2, NULL);
    CASE("limit") return values[2] = NAN, services->search(context, pair, 2, values, COUNT, ignore, NULL);
    CASE("freed") return services->centers_free(context, shared), services->centers_free(context, shared);
    return in_threads();
}

static int32_t solve(const kmedian_problem *problem, const kmedian_request *request,
                     const kmedian_host *host) {
    char note[200];
    (void)problem;
    services = host->extension(host->context, KMEDIAN_EXTENSION_SERVICES);
    const int32_t status = use(request->settings[0].value);
    snprintf(note, sizeof note, "%d %s", status, services->error(services->context));
    host->note(host->context, note);
    host->ranking(host->context, pair, 2);
    return 0;
}

const kmedian_descriptor *kmedian_plugin_c_v1(void) {
    static const kmedian_parameter how = {"how", "threads", "What to do"};
    static const kmedian_descriptor descriptor = {
        KMEDIAN_ABI_VERSION, KMEDIAN_STAGE_CONSTRUCTOR, 0, "misuse", "1", "", &how, 1, solve};
    return &descriptor;
}
