/* Tests the library as a C program uses it. The first arguments are the quadrotor's spec
 * and a tube, and the result on them is printed, to be compared with Go's and Python's.
 * The third is a tube of x and y that is given its first step. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "pacstl.h"

static _Atomic int failures;

static void fail(int line, const char *condition) {
	failures++;
	fprintf(stderr, "line %d: %s (%s)\n", line, condition, pacstl_error());
}

#define EXPECT(condition) ((condition) ? (void)0 : fail(__LINE__, #condition))
#define OK(call) EXPECT((call) == PACSTL_OK)
#define FAILS(call, status, words) EXPECT((call) == (status) && strstr(pacstl_error(), words))

static int near(double a, double b) { return fabs(a - b) < 1e-9; }

static const double times[] = {0, 1, 2};
static const char *const names[] = {"x", "y"};
static const pacstl_layout line = {3, 1, times, names};

static pacstl_evaluator evaluator_for(const char *text, const pacstl_options *options) {
	pacstl_program program;
	pacstl_evaluator evaluator;
	OK(pacstl_program_compile(text, &program));
	OK(pacstl_evaluator_new(program, options, &evaluator));
	OK(pacstl_program_free(program));
	return evaluator;
}

static pacstl_tube boxes(void) {
	pacstl_tube tube;
	OK(pacstl_tube_boxes(&line, (double[]){1, 2, 3}, (double[]){2, 4, 6}, &tube));
	return tube;
}

static void params_and_inputs(void) {
	pacstl_options options = {.params = 1, .param_names = (const char *[]){"gap"}, .param_values = (double[]){0.5}};
	pacstl_evaluator e = evaluator_for("input u\nparam gap = 9\nspec s = G (x - u >= gap)", &options);
	pacstl_tube tube = boxes(), claimed;
	pacstl_result r;
	FAILS(pacstl_evaluator_eval(e, tube, &r), PACSTL_BAD_INPUT, "u");
	EXPECT(r.verdict == PACSTL_UNDEFINED && r.lower == -INFINITY && r.upper == INFINITY);

	OK(pacstl_evaluator_set_input(e, "u", (double[]){0, 1.25, 0}, 3));
	OK(pacstl_evaluator_eval(e, tube, &r));
	EXPECT(r.verdict == PACSTL_TRUE && r.lower == 0.25 && r.upper == 1.5 && r.t_lower == 1 && r.t_upper == 0 && r.epsilon == 1);

	OK(pacstl_tube_with_guarantee(tube, 0.125, 1e-6, &claimed));
	pacstl_probability p;
	OK(pacstl_evaluator_probability(e, claimed, &p));
	EXPECT(near(p.lower, 0.875) && p.upper == 1 && p.beta == 1e-6);

	OK(pacstl_evaluator_set_param(e, "gap", 3));
	OK(pacstl_evaluator_eval(e, claimed, &r));
	EXPECT(r.verdict == PACSTL_FALSE && r.upper == -1 && r.epsilon == 0.125 && r.beta == 1e-6);

	FAILS(pacstl_evaluator_set_param(e, "gaps", 1), PACSTL_BAD_INPUT, "gaps");
	OK(pacstl_evaluator_set_input(e, "u", (double[]){0, 1}, 2));
	FAILS(pacstl_evaluator_eval(e, tube, &r), PACSTL_BAD_INPUT, "u");
	OK(pacstl_evaluator_free(e));
	OK(pacstl_tube_free(tube));
	OK(pacstl_tube_free(claimed));
}

static void kinds_of_tube(void) {
	pacstl_evaluator e = evaluator_for("y >= 0", NULL);
	pacstl_layout plane = {1, 2, times, names}, got;
	pacstl_tube points, ellipse, moved;
	pacstl_result r;
	OK(pacstl_tube_points(&plane, (double[]){5, 7}, &points));
	OK(pacstl_evaluator_eval(e, points, &r));
	EXPECT(r.lower == 7 && r.upper == 7);

	OK(pacstl_tube_ellipsoids(&plane, (double[]){5, 7}, (double[]){9, 0, 0, 4}, &ellipse));
	OK(pacstl_evaluator_eval(e, ellipse, &r));
	EXPECT(near(r.lower, 5) && near(r.upper, 9));

	OK(pacstl_tube_move(ellipse, &(pacstl_motion){.y = 1, .angle = acos(0), .position = {"x", "y"}}, &moved));
	OK(pacstl_evaluator_eval(e, moved, &r));
	EXPECT(near(r.lower, 3) && near(r.upper, 9));
	OK(pacstl_tube_layout(moved, &got));
	EXPECT(got.steps == 1 && got.dim == 2 && got.times[0] == 0 && !strcmp(got.names[1], "y"));
	OK(pacstl_evaluator_free(e));
}

/* The observation is the first step of a tube, which the spec reads as points. */
static void observation(const char *given_path) {
	pacstl_evaluator e = evaluator_for("x >= 0", NULL);
	pacstl_tube tube;
	pacstl_result r;
	OK(pacstl_tube_load(given_path, &tube));
	FAILS(pacstl_evaluator_eval(e, tube, &r), PACSTL_BAD_INPUT, "observ");
	OK(pacstl_evaluator_observe(e, (double[]){0.0625, 0.125}, 2));
	OK(pacstl_evaluator_eval(e, tube, &r));
	EXPECT(r.lower == 0.0625 && r.upper == 0.0625);
	OK(pacstl_evaluator_free(e));
	OK(pacstl_tube_free(tube));
}

static void bad_arguments(void) {
	pacstl_program program = {7};
	pacstl_tube tube;
	FAILS(pacstl_program_compile("G (x >=", &program), PACSTL_BAD_INPUT, "<spec>:1:");
	EXPECT(program.id == 0);
	FAILS(pacstl_program_compile(NULL, &program), PACSTL_BAD_INPUT, "null");
	FAILS(pacstl_program_compile("x > 0", NULL), PACSTL_BAD_INPUT, "null");
	FAILS(pacstl_tube_load("no such file", &tube), PACSTL_BAD_INPUT, "no such file");
	FAILS(pacstl_tube_points(NULL, times, &tube), PACSTL_BAD_INPUT, "null");
	FAILS(pacstl_tube_points(&line, NULL, &tube), PACSTL_BAD_INPUT, "null");
	FAILS(pacstl_tube_points(&(pacstl_layout){(size_t)-1, 2, times, names}, times, &tube), PACSTL_BAD_INPUT, "more than");
	FAILS(pacstl_tube_points(&(pacstl_layout){2, 1, (double[]){1, 0}, names}, times, &tube), PACSTL_BAD_INPUT, "time");
	FAILS(pacstl_tube_boxes(&line, (double[]){0, 9, 0}, (double[]){1, 1, 1}, &tube), PACSTL_BAD_INPUT, "step 1");
}

static void bad_handles(void) {
	pacstl_evaluator e = evaluator_for("x > 0", NULL);
	pacstl_tube tube = boxes();
	pacstl_result r;
	FAILS(pacstl_evaluator_eval((pacstl_evaluator){0}, tube, &r), PACSTL_BAD_HANDLE, "null");
	FAILS(pacstl_evaluator_eval(e, (pacstl_tube){e.id}, &r), PACSTL_BAD_HANDLE, "tube");
	FAILS(pacstl_evaluator_eval(e, tube, NULL), PACSTL_BAD_INPUT, "null");
	OK(pacstl_tube_free(tube));
	FAILS(pacstl_evaluator_eval(e, tube, &r), PACSTL_BAD_HANDLE, "freed");
	FAILS(pacstl_tube_free(tube), PACSTL_BAD_HANDLE, "freed");
	OK(pacstl_evaluator_free(e));
	FAILS(pacstl_evaluator_set_param(e, "p", 1), PACSTL_BAD_HANDLE, "freed");
	FAILS(pacstl_monitor_free((pacstl_monitor){0}), PACSTL_BAD_HANDLE, "null");
}

static void monitor(void) {
	pacstl_program program;
	pacstl_monitor m;
	pacstl_updates u;
	OK(pacstl_program_compile("input limit\nspec s = G[0, 1] (x <= limit)", &program));
	OK(pacstl_monitor_new(program, NULL, names, 1, &m));
	OK(pacstl_monitor_set_input(m, "limit", 2));
	OK(pacstl_monitor_push(m, 0, (double[]){1}, 1, &u));
	EXPECT(u.count == 0);
	FAILS(pacstl_monitor_push(m, -1, (double[]){1}, 1, &u), PACSTL_BAD_INPUT, "time");
	OK(pacstl_monitor_push(m, 1, (double[]){5}, 1, &u));
	EXPECT(u.count == 2 && u.items[0].time == 0 && u.items[0].is_final && u.items[0].lower == -3);
	EXPECT(u.count == 2 && u.items[1].time == 1 && !u.items[1].is_final && u.items[1].verdict == PACSTL_FALSE);
	OK(pacstl_monitor_close(m, &u));
	EXPECT(u.count == 1 && u.items[0].is_final && u.items[0].lower == -INFINITY && u.items[0].upper == -3);
	FAILS(pacstl_monitor_push(m, 2, (double[]){1}, 1, &u), PACSTL_BAD_INPUT, "closed");
	OK(pacstl_monitor_free(m));
	OK(pacstl_program_free(program));
}

static pacstl_tube shared_tube;
static pacstl_evaluator shared_evaluator;

/* Each thread has its own evaluator and error message, and competes for one more evaluator. */
static void *work(void *name) {
	pacstl_evaluator e = evaluator_for("G (x >= 0)", NULL);
	for (int i = 0; i < 5000; i++) {
		pacstl_result r;
		FAILS(pacstl_evaluator_set_param(e, name, 0), PACSTL_BAD_INPUT, name);
		EXPECT(pacstl_evaluator_eval(e, shared_tube, &r) == PACSTL_OK && r.lower == 1);
		pacstl_status status = pacstl_evaluator_eval(shared_evaluator, shared_tube, &r);
		EXPECT(status == PACSTL_BUSY || (status == PACSTL_OK && r.lower == 3));
	}
	OK(pacstl_evaluator_free(e));
	return NULL;
}

static void threads(void) {
	char *thread_names[] = {"first", "second", "third"};
	pthread_t list[3];
	shared_tube = boxes();
	shared_evaluator = evaluator_for("F (x >= 0)", NULL);
	for (int i = 0; i < 3; i++) EXPECT(pthread_create(&list[i], NULL, work, thread_names[i]) == 0);
	for (int i = 0; i < 3; i++) pthread_join(list[i], NULL);
}

static void print_result(const char *spec_path, const char *tube_path) {
	pacstl_program program;
	pacstl_tube tube;
	pacstl_evaluator e;
	pacstl_result r;
	OK(pacstl_program_load(spec_path, &program));
	OK(pacstl_tube_load(tube_path, &tube));
	OK(pacstl_evaluator_new(program, NULL, &e));
	OK(pacstl_evaluator_eval(e, tube, &r));
	printf("%d %.17g %.17g %.17g %.17g %.17g\n", r.verdict, r.lower, r.upper, r.t_lower, r.t_upper, r.epsilon);
}

int main(int argc, char **argv) {
	if (argc != 4) return 2;
	observation(argv[3]);
	params_and_inputs();
	kinds_of_tube();
	bad_arguments();
	bad_handles();
	monitor();
	threads();
	print_result(argv[1], argv[2]);
	return failures > 0;
}
