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
