/* pacstl for C and C++: check Signal Temporal Logic specs against tubes and streams.
 *
 * Build the library with
 *     go build -buildmode=c-shared -o libpacstl.so ./bindings/c
 *
 * Errors. Every function but pacstl_error returns a status. After a failure,
 * pacstl_error has the message, a handle that was to be made is null, and a result
 * that was to be filled is undefined and unbounded.
 *
 * Ownership. Arguments are copied, and no pointer to them is kept. Each handle is
 * freed once, in any order: an evaluator outlives its program. A handle is never
 * used again, so a null (zero), freed or wrong one gives PACSTL_BAD_HANDLE.
 * Text is UTF-8 and ends with a zero byte. Arrays are laid out step after step.
 *
 * Threads. Programs and tubes never change, and any threads may share them. An
 * evaluator or a monitor serves one call at a time, from any thread; a second gets
 * PACSTL_BUSY. The library runs threads of its own, with a garbage collector, so it
 * is not hard real-time, cannot be unloaded, and must not be called in the child of
 * a fork. Install your signal handlers with SA_ONSTACK.
 */
#ifndef PACSTL_H
#define PACSTL_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
	PACSTL_OK = 0,
	PACSTL_BAD_INPUT = 1,  /* a spec, a file, a number or a null pointer was refused */
	PACSTL_BAD_HANDLE = 2,
	PACSTL_BUSY = 3,
	PACSTL_INTERNAL = 4    /* a fault in pacstl: free the evaluator or monitor */
} pacstl_status;

/* The message of this thread's last failure, or "". Valid until its next failure. */
const char *pacstl_error(void);

typedef struct { uint64_t id; } pacstl_program;
typedef struct { uint64_t id; } pacstl_tube;
typedef struct { uint64_t id; } pacstl_evaluator;
typedef struct { uint64_t id; } pacstl_monitor;

/* ---- Programs ---- */

pacstl_status pacstl_program_compile(const char *text, pacstl_program *program);

/* Reads a spec file, as text or compiled. */
pacstl_status pacstl_program_load(const char *path, pacstl_program *program);

pacstl_status pacstl_program_free(pacstl_program program);

/* ---- Tubes ---- */

/* Reads a tube or a trace, in any format that the command line reads. */
pacstl_status pacstl_tube_load(const char *path, pacstl_tube *tube);

typedef struct {
	size_t steps, dim;
	const double *times;      /* steps of them, rising */
	const char *const *names; /* dim of them, or NULL for x0, x1, ... */
} pacstl_layout;

/* A plain trace, of steps * dim numbers. */
pacstl_status pacstl_tube_points(const pacstl_layout *layout, const double *states, pacstl_tube *tube);

/* Each array has steps * dim numbers. */
pacstl_status pacstl_tube_boxes(const pacstl_layout *layout, const double *lower, const double *upper, pacstl_tube *tube);

/* The sets {x : (x - c)' Q^-1 (x - c) <= 1}. shapes has each step's Q: steps * dim * dim numbers. */
pacstl_status pacstl_tube_ellipsoids(const pacstl_layout *layout, const double *centers, const double *shapes, pacstl_tube *tube);

/* A new tube that claims, on your word, that with confidence 1 - beta a trajectory
 * leaves it with probability at most epsilon. */
pacstl_status pacstl_tube_with_guarantee(pacstl_tube tube, double epsilon, double beta, pacstl_tube *claimed);

/* A turn by angle about the origin, and then a shift by x and y. The names say which
 * dimensions move, and may be NULL. */
typedef struct {
	double x, y, angle;
	const char *position[2]; /* turned and shifted */
	const char *vector[2];   /* only turned, such as a velocity over ground */
	const char *heading;     /* increased by angle */
} pacstl_motion;

/* A new, moved tube. It keeps the guarantee, which assumes that the dynamics are the same in every pose. */
pacstl_status pacstl_tube_move(pacstl_tube tube, const pacstl_motion *motion, pacstl_tube *moved);

/* Describes a tube. The layout's arrays are valid until the tube is freed. */
pacstl_status pacstl_tube_layout(pacstl_tube tube, pacstl_layout *layout);

pacstl_status pacstl_tube_free(pacstl_tube tube);

/* ---- Evaluating on tubes ---- */

enum {
	PACSTL_CLIP = 1,       /* ignore what lies past the end, which is otherwise unknown */
	PACSTL_TIGHT = 2,      /* bound and/or of same-step atoms jointly */
	PACSTL_FROM_START = 4, /* a monitor follows only the result at the first step */
	PACSTL_FINAL_ONLY = 8  /* a monitor gives no early verdicts, which is faster */
};

/* All zeros, or a NULL pointer, gives the defaults. */
typedef struct {
	const char *spec; /* its name; may be NULL if there is only one */
	unsigned flags;
	double dt;        /* the value of dt in a stream, or on a tube of one step */
	double shift_tv, shift_kl; /* allow for a shift of the distribution; at most one of them */
	size_t params;    /* how many defaults to replace */
	const char *const *param_names;
	const double *param_values;
} pacstl_options;

typedef enum { PACSTL_UNDEFINED = 0, PACSTL_TRUE = 1, PACSTL_FALSE = 2 } pacstl_verdict;

typedef struct {
	pacstl_verdict verdict;  /* compare it with PACSTL_TRUE: PACSTL_FALSE is not 0 */
	int exact;               /* if 0, a solver stopped early and the interval may be too wide */
	double lower, upper;     /* robustness */
	double t_lower, t_upper; /* when each bound arises; NaN if no atom gives it */

	/* With confidence 1 - beta, a new trajectory's robustness is outside the interval
	 * with probability at most epsilon. That is 1 if the tube has no valid guarantee,
	 * and both are 0 if it encloses every trajectory. */
	double epsilon, beta;

	const char *warnings;    /* NULL, or one a line; valid until the evaluator's next call */
} pacstl_result;

/* With confidence 1 - beta, a new trajectory satisfies the spec with a probability from lower to upper. */
typedef struct { double lower, upper, beta; } pacstl_probability;

pacstl_status pacstl_evaluator_new(pacstl_program program, const pacstl_options *options, pacstl_evaluator *evaluator);

pacstl_status pacstl_evaluator_set_param(pacstl_evaluator evaluator, const char *name, double value);

/* count is the tube's steps, or 1 for the same value at all of them. */
pacstl_status pacstl_evaluator_set_input(pacstl_evaluator evaluator, const char *name, const double *values, size_t count);

/* For a tube that is given its first steps: those steps' signals, in the tube's order. */
pacstl_status pacstl_evaluator_observe(pacstl_evaluator evaluator, const double *values, size_t count);

/* Once warm it allocates nothing, unless there are warnings. */
pacstl_status pacstl_evaluator_eval(pacstl_evaluator evaluator, pacstl_tube tube, pacstl_result *result);

/* Takes some ten evaluations a mode. It gives [0, 1] where the tube supports no probability. */
pacstl_status pacstl_evaluator_probability(pacstl_evaluator evaluator, pacstl_tube tube, pacstl_probability *probability);

pacstl_status pacstl_evaluator_free(pacstl_evaluator evaluator);

/* ---- Monitoring streams ---- */

/* The result at one step. Every step gets one that is final, in order. If its verdict
 * is settled earlier, it also gets one then, with a wider interval. */
typedef struct {
	double time, lower, upper;
	pacstl_verdict verdict;
	int is_final;
} pacstl_update;

/* What a call settled. The pointers are valid until the monitor's next call. */
typedef struct {
	size_t count;
	const pacstl_update *items;
	const char *warnings; /* NULL, or the new ones, one a line */
} pacstl_updates;

/* names are those of a step's dim numbers, which may include the inputs. With NULL
 * they are the spec's state line. */
pacstl_status pacstl_monitor_new(pacstl_program program, const pacstl_options *options, const char *const *names, size_t dim, pacstl_monitor *monitor);

/* Gives an input its value for the steps that follow. */
pacstl_status pacstl_monitor_set_input(pacstl_monitor monitor, const char *name, double value);

/* Adds a step. After PACSTL_BAD_INPUT the monitor is as it was. */
pacstl_status pacstl_monitor_push(pacstl_monitor monitor, double time, const double *state, size_t dim, pacstl_updates *updates);

/* Ends the stream, and gives the results that were still open. */
pacstl_status pacstl_monitor_close(pacstl_monitor monitor, pacstl_updates *updates);

pacstl_status pacstl_monitor_free(pacstl_monitor monitor);

#ifdef __cplusplus
}
#endif

#endif
