/* kmedian.h: version 1 of the interface between kmhost and its plugins.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 *
 * A plugin is a shared library that exports kmedian_plugin_c_v1. These structs never change,
 * so a compiled plugin loads in every later kmhost. Strings are NUL-terminated UTF-8.
 */
#ifndef KMEDIAN_H
#define KMEDIAN_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define KMEDIAN_ABI_VERSION 1u

#define KMEDIAN_STAGE_CONSTRUCTOR 0u /* builds its answer from nothing */
#define KMEDIAN_STAGE_REFINER 1u     /* runs later, from the best set for each k */

/* The host skips a plugin on a problem that needs a flag it lacks. Other bits are reserved: the
 * host refuses a plugin that sets one. */
#define KMEDIAN_SUPPORTS_LENGTHS 1u
#define KMEDIAN_SUPPORTS_DEMAND 2u
#define KMEDIAN_SUPPORTS_CANDIDATES 4u
#define KMEDIAN_SUPPORTS_FIXED 8u
#define KMEDIAN_PARALLEL 16u /* can use several threads; otherwise it is granted one */
/* These four are about kmedian_distances. Without the first, a plugin gets the undirected view. */
#define KMEDIAN_SUPPORTS_DIRECTION 32u
#define KMEDIAN_SUPPORTS_COMPONENTS 64u /* some site may have no route to some client */
#define KMEDIAN_SUPPORTS_COSTS 128u
#define KMEDIAN_SUPPORTS_POINTS 256u
/* These three are about kmedian_objective. Without one, a plugin still runs and sees the median. */
#define KMEDIAN_SUPPORTS_CENTER 512u
#define KMEDIAN_SUPPORTS_COVERAGE 1024u
#define KMEDIAN_SUPPORTS_HARMONIC 2048u
#define KMEDIAN_SUPPORTS_CAPACITIES 4096u /* the same for kmedian_capacities */
#define KMEDIAN_SPECIALIST 8192u /* runs only where a problem has one of these four that it declares */
#define KMEDIAN_SUPPORTS_RULES 16384u /* keeps to kmedian_rules; without it, sets that break one do not count */

/* A simple, connected, undirected graph with each edge stored at both ends. The neighbours of v
 * are neighbors[offsets[v]] up to, but without, neighbors[offsets[v + 1]], in ascending order.
 * All arrays are read-only: writing to one ends the plugin.
 * With KMEDIAN_SUPPORTS_COMPONENTS it need not be connected, or have any edge. On a cost table or
 * points, it is a path through the vertices that says nothing about distances. */
typedef struct kmedian_problem {
    size_t vertex_count;
    const uint64_t *offsets;
    const uint32_t *neighbors;
    const double *lengths;       /* one per entry of neighbors; NULL: all are 1 */
    const uint32_t *label_order; /* per vertex, a distinct number that sorts as its label does */
    const double *demand;        /* per vertex; NULL: all are 1 */
    const uint8_t *candidates;   /* per vertex, nonzero if it may be chosen; NULL: all may */
    const uint32_t *fixed;       /* ascending; part of every answer, and counted in k */
    size_t fixed_count;
} kmedian_problem;

typedef struct kmedian_parameter {
    const char *name;
    const char *default_value;
    const char *help;
} kmedian_parameter;

typedef struct kmedian_setting {
    const char *name;
    const char *value;
} kmedian_setting;

typedef struct kmedian_request {
    const size_t *ks; /* ascending, and at least one */
    size_t k_count;
    uint64_t seed;  /* the same seed must give the same answer, on any number of threads */
    size_t threads; /* use no more than this */
    double seconds_left;             /* at the call; infinite without a time limit */
    const kmedian_setting *settings; /* one per declared parameter, in the declared order */
    size_t setting_count;
    const uint32_t *const *best_sets; /* best_sets[i]: the best ks[i] vertices so far, or NULL */
} kmedian_request;

/* Each function takes `context` first, copies what it is given, and may be called from any
 * thread until solve returns. A plugin answers with one ranking, or with a set for every k. It
 * may answer early and again later: the last answer counts, also if time then runs out. */
typedef struct kmedian_host {
    const void *context;
    /* The first k vertices answer each k, so the fixed sites come first. */
    void (*ranking)(const void *context, const uint32_t *vertices, size_t count);
    /* Exactly k distinct vertices, the fixed sites among them. */
    void (*set)(const void *context, size_t k, const uint32_t *vertices, size_t count);
    /* The share of the work done, from 0 to 1. */
    void (*progress)(const void *context, double share);
    /* A remark to show beside the method's result. */
    void (*note)(const void *context, const char *text);
    /* Why the run fails. Call it before returning nonzero. */
    void (*fail)(const void *context, const char *reason);
    /* Nonzero after Ctrl-C or at the time limit: answer and return within half a second. */
    uint32_t (*should_stop)(const void *context);
    /* A later addition to the interface, or NULL if this host lacks it. See below. */
    const void *(*extension)(const void *context, const char *name);
} kmedian_host;

/* Extensions. Each struct is frozen under its name, and lasts until solve returns. */
#define KMEDIAN_EXTENSION_SHAPE "kmedian.shape.1"
typedef struct kmedian_shape {
    uint32_t is_shallow; /* nonzero if everything is a few hops from everything */
} kmedian_shape;

/* The user's name for vertex v is the string at text + starts[v]. */
#define KMEDIAN_EXTENSION_LABELS "kmedian.labels.1"
typedef struct kmedian_labels {
    const char *text;
    const size_t *starts; /* one per vertex, and then the size of text */
} kmedian_labels;

/* Where the distances come from. A plugin meets only the kinds that it declares. */
#define KMEDIAN_EXTENSION_DISTANCES "kmedian.distances.1"
#define KMEDIAN_KIND_EDGES 0u  /* shortest paths in the problem's graph */
#define KMEDIAN_KIND_ARCS 1u   /* shortest paths along `outward` */
#define KMEDIAN_KIND_COSTS 2u  /* `costs`; a pair that is not listed has no route */
#define KMEDIAN_KIND_POINTS 3u /* `points`, measured as `space` says */

/* `space` is one surface plus one rounding. Without a rounding, distances keep their fractions. */
#define KMEDIAN_SURFACE_PLANE 0u      /* x and y; Euclidean */
#define KMEDIAN_SURFACE_SPHERE 1u     /* longitude and latitude in degrees; metres, at a radius of 6371008.8 */
#define KMEDIAN_SURFACE_TSPLIB_GEO 2u /* as TSPLIB defines GEO */
#define KMEDIAN_SURFACE_TSPLIB_ATT 3u /* as TSPLIB defines ATT */
#define KMEDIAN_SURFACE_MANHATTAN 4u  /* the sum of the differences in x and y */
#define KMEDIAN_SURFACE_MAXIMUM 5u    /* the greater of them */
#define KMEDIAN_ROUND_DOWN 256u
#define KMEDIAN_ROUND_NEAREST 512u /* halves go up */
#define KMEDIAN_ROUND_UP 768u

/* The entries of vertex v are those from offsets[v] up to, but without, offsets[v + 1]. */
typedef struct kmedian_rows {
    const uint64_t *offsets;
    const uint32_t *others;
    const double *values; /* lengths or costs; NULL: all are 1 */
} kmedian_rows;

/* The arrays of the other kinds are NULL. */
typedef struct kmedian_distances {
    uint32_t kind;
    uint32_t is_connected; /* nonzero if every site has a route to every client */
    kmedian_rows outward;  /* the arcs from a site towards its clients, by ascending end */
    kmedian_rows inward;   /* the same arcs, turned round */
    kmedian_rows costs;    /* each site's clients and each client's sites, by rising cost */
    size_t site_count;     /* with costs: the vertices below this are sites, the rest clients */
    const double *points;  /* those of vertex v are points[2 * v] and points[2 * v + 1] */
    uint32_t space;
} kmedian_distances;

/* What makes a set good. A plugin meets only the kinds that it declares, and the median. */
#define KMEDIAN_EXTENSION_OBJECTIVE "kmedian.objective.1"
#define KMEDIAN_OBJECTIVE_MEDIAN 0u   /* the least sum of demand times distance */
#define KMEDIAN_OBJECTIVE_CENTER 1u   /* the least distance of the worst-served client with demand */
#define KMEDIAN_OBJECTIVE_COVERAGE 2u /* the most demand at `radius` or less */
#define KMEDIAN_OBJECTIVE_HARMONIC 3u /* the greatest sum of demand / distance outside the centers */
typedef struct kmedian_objective {
    uint32_t kind;
    double radius; /* 0 for the other kinds */
} kmedian_objective;

/* The limits on what each center serves. NULL unless the problem has them and the plugin declares
 * them. Every vertex with demand or usage that some site reaches must be served. */
#define KMEDIAN_EXTENSION_CAPACITIES "kmedian.capacities.1"
typedef struct kmedian_capacities {
    const double *capacity; /* for each vertex; it means nothing where no center may stand */
    const double *usage;    /* what each vertex takes of that, or NULL if it takes its demand */
    uint32_t is_split;      /* nonzero if a client may be shared between centers */
    /* Like the host's `set`, with the center of each vertex in `owners`. The host checks and scores
     * that assignment, and keeps it until it gets another set for k. */
    void (*assign)(const void *context, size_t k, const uint32_t *centers, const uint32_t *owners);
} kmedian_capacities;

/* What sites cost, and which may be open together. NULL unless the problem has any such rule and the
 * plugin declares them. A set that breaks one then fails the method. The services' values and swaps
 * follow them. */
#define KMEDIAN_EXTENSION_RULES "kmedian.rules.1"
typedef struct kmedian_rules {
    const double *opening; /* the opening cost of each vertex where a center may stand, or NULL */
    double rate;           /* where spend is infinite, the value is rate * farness + the opening costs */
    double spend;          /* the most that the centers may cost together */
    const uint32_t *today; /* today's sites, ascending */
    size_t today_count;
    size_t max_new;         /* the most centers that are not among them, or SIZE_MAX */
    const uint32_t *groups; /* each vertex's group, or NULL; a number from group_count up is none */
    size_t group_count;
    size_t least_per_group;
    size_t most_per_group; /* or SIZE_MAX */
    double max_distance;   /* a pair that is farther apart has no route; or infinity */
} kmedian_rules;

/* The host's own fast kernels, for every kind of distance that the plugin declares. kmhost has them
 * from version 0.3 on. */
#define KMEDIAN_EXTENSION_SERVICES "kmedian.services.1"

/* What a service returns. After any but KMEDIAN_OK it has changed nothing, `error` says why, and the
 * method fails with that message, whatever solve returns. */
#define KMEDIAN_OK 0
#define KMEDIAN_BAD_VERTEX 1   /* a vertex is out of range */
#define KMEDIAN_BAD_CENTER 2   /* a center is repeated, or one that should close is none */
#define KMEDIAN_BAD_LENGTH 3   /* an array has the wrong length */
#define KMEDIAN_BAD_ARGUMENT 4 /* a null pointer, a limit below 0 or NaN, or an unknown set */
#define KMEDIAN_HOST_FAULT 5   /* a fault of kmhost's own */

#define KMEDIAN_NOBODY 0xffffffffu /* in place of a vertex, where there is none */

typedef struct kmedian_reached {
    uint32_t client;
    double distance;
} kmedian_reached;

typedef struct kmedian_worth {
    double value;     /* the objective's own figure */
    double farness;   /* the sum of demand times distance over the clients that a center reaches */
    double unreached; /* the demand of the others */
} kmedian_worth;

typedef struct kmedian_swap {
    uint32_t opens;
    uint32_t closes; /* KMEDIAN_NOBODY if there is no swap, and the profit is minus infinity */
    double profit;   /* by how much the farness falls */
} kmedian_swap;

/* The arrays of a set of centers. They last until it is changed or freed. */
typedef struct kmedian_view {
    const uint32_t *centers; /* in the order in which they came */
    size_t count;
    const uint32_t *nearest;        /* per vertex, its center, or KMEDIAN_NOBODY */
    const double *distances;        /* per vertex, its distance to that */
    const double *second_distances; /* NULL unless they were asked for and there are two centers */
} kmedian_view;

/* The number under which the host keeps a set of centers. */
typedef uint64_t kmedian_centers;

/* Each function takes the table's `context` first, and any thread may call it until solve returns. A
 * batch runs on the threads that the plugin was granted, and its result does not depend on them.
 * A distance is infinite where there is no route. */
typedef struct kmedian_services {
    const void *context;
    const double *demand; /* what this table counts for each vertex; NULL: all are 1 */
    /* The same services on finite costs in place of the distances, under which a lower farness is a
     * better set of the same size. With them, a search for the median serves missing routes, coverage
     * and the harmonic sum. The center objective gets the median's costs, and capacities are left out. */
    const struct kmedian_services *(*costed)(const void *context);
    /* What was wrong with this thread's last call that failed. It lasts until the next that does. */
    const char *(*error)(const void *context);

    /* Each vertex's distance to the nearest of k distinct centers. One search. */
    int32_t (*distances)(const void *context, const uint32_t *centers, size_t k, double *distances,
                         size_t vertex_count);
    /* For each of `sites` in turn, shows `visit` the clients that are nearer to it than their limits,
     * in any order, until `visit` returns nonzero. Finite limits keep each search short, and cost about
     * one whole search for the batch. */
    int32_t (*search)(const void *context, const uint32_t *sites, size_t count, const double *limits,
                      size_t vertex_count,
                      int32_t (*visit)(void *state, uint32_t site, const kmedian_reached *clients,
                                       size_t count),
                      void *state);
    /* The worth of `count` sets of k, which lie side by side in `sets`. Under capacities it is that of
     * `assign`. */
    int32_t (*worth)(const void *context, const uint32_t *sets, size_t k, size_t count,
                     kmedian_worth *worths);
    /* The host's assignment to k centers: the nearest, or under capacities the best that it finds. A
     * client that is shared gets the center with its greatest part. If it finds none, all owners are
     * KMEDIAN_NOBODY and all figures are infinite. */
    int32_t (*assign)(const void *context, const uint32_t *centers, size_t k, uint32_t *owners,
                      size_t vertex_count, kmedian_worth *worth);

    /* A set of k distinct centers, perhaps none, that keeps each client's nearest and second-nearest.
     * It counts distances or costs as the table that made it does, and takes no account of capacities.
     * Sets that are not freed end with solve. */
    int32_t (*centers_new)(const void *context, const uint32_t *centers, size_t k,
                           kmedian_centers *set);
    int32_t (*centers_free)(const void *context, kmedian_centers set);
    /* Opens sites, which become the last centers, and then closes centers. */
    int32_t (*change)(const void *context, kmedian_centers set, const uint32_t *opens,
                      size_t open_count, const uint32_t *closes, size_t close_count);
    /* After each change, the second distances or the first swap take one whole search. */
    int32_t (*view)(const void *context, kmedian_centers set, uint32_t with_second_distances,
                    kmedian_view *view);
    /* By how much the farness falls if each of `sites` alone is added. */
    int32_t (*gains)(const void *context, kmedian_centers set, const uint32_t *sites, size_t count,
                     double *gains);
    /* For each of `sites`, the first swap with the highest of its `profits`. */
    int32_t (*best_swaps)(const void *context, kmedian_centers set, const uint32_t *sites,
                          size_t count, kmedian_swap *swaps);
    /* For each of the k centers, by how much the farness falls if `site` takes its place. It is minus
     * infinity for a fixed site, and for all if `site` is a center. A swap that changes the unreached
     * demand has an infinite profit or loss. */
    int32_t (*profits)(const void *context, kmedian_centers set, uint32_t site, double *profits,
                       size_t k);
    /* For the center objective: for each of the k centers, the distance of the worst-served client with
     * demand if `site` takes its place. One whole search. */
    int32_t (*worst_distances)(const void *context, kmedian_centers set, uint32_t site,
                               double *distances, size_t k);
} kmedian_services;

/* The descriptor and its strings must last until the process ends. */
typedef struct kmedian_descriptor {
    uint32_t abi_version; /* KMEDIAN_ABI_VERSION */
    uint32_t stage;
    uint32_t flags;
    const char *name; /* up to 32 letters, digits, '+', '-' and '_' */
    const char *version;
    const char *summary;
    const kmedian_parameter *parameters;
    size_t parameter_count;
    /* Called once per process, on its main thread. The arguments last until it returns.
     * Returns 0 on success. No C++ exception may leave it. */
    int32_t (*solve)(const kmedian_problem *problem, const kmedian_request *request,
                     const kmedian_host *host);
} kmedian_descriptor;

__attribute__((visibility("default"))) const kmedian_descriptor *kmedian_plugin_c_v1(void);

#ifdef __cplusplus
}
#endif

#endif
