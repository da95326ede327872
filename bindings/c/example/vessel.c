/* A ship's control loop. Each tick gives the ego's plan to specs/vessel.stl, and asks
 * whether the other vessel is coming at it. From the top of the checkout:
 *
 *     go build -buildmode=c-shared -o libpacstl.so ./bindings/c
 *     cc -Ibindings/c bindings/c/example/vessel.c -L. -lpacstl -lm -Wl,-rpath,. -o vessel
 *     ./vessel specs/vessel.stl specs/vessel.tube.bin
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "pacstl.h"

enum { MOST_STEPS = 64 };

typedef struct { double x, y, heading, speed; } ship;

static void must(pacstl_status status) {
	if (status != PACSTL_OK) {
		fprintf(stderr, "%s\n", pacstl_error());
		exit(2);
	}
}

/* Bounds the spec's robustness if the ego holds its course and speed. */
static pacstl_result tick(pacstl_evaluator evaluator, pacstl_tube tube, const pacstl_layout *layout, ship ego) {
	double vx = ego.speed * cos(ego.heading), vy = ego.speed * sin(ego.heading);
	double x[MOST_STEPS], y[MOST_STEPS];
	for (size_t i = 0; i < layout->steps; i++) {
		x[i] = ego.x + vx * layout->times[i];
		y[i] = ego.y + vy * layout->times[i];
	}
	must(pacstl_evaluator_set_input(evaluator, "ego_x", x, layout->steps)); /* a value for each step */
	must(pacstl_evaluator_set_input(evaluator, "ego_y", y, layout->steps));
	must(pacstl_evaluator_set_input(evaluator, "ego_psi", &ego.heading, 1)); /* one for all steps */
	must(pacstl_evaluator_set_input(evaluator, "ego_vx", &vx, 1));
	must(pacstl_evaluator_set_input(evaluator, "ego_vy", &vy, 1));

	pacstl_result result;
	must(pacstl_evaluator_eval(evaluator, tube, &result));
	if (result.warnings) fprintf(stderr, "warning: %s\n", result.warnings);
	return result;
}

int main(int argc, char **argv) {
	if (argc != 3) {
		fprintf(stderr, "usage: vessel SPEC TUBE\n");
		return 2;
	}
	pacstl_program program;
	pacstl_tube tube;
	pacstl_layout layout;
	pacstl_evaluator evaluator;
	must(pacstl_program_load(argv[1], &program));
	must(pacstl_tube_load(argv[2], &tube));
	must(pacstl_tube_layout(tube, &layout));
	must(pacstl_evaluator_new(program, NULL, &evaluator));
	if (layout.steps > MOST_STEPS) {
		fprintf(stderr, "%s has more than %d steps\n", argv[2], MOST_STEPS);
		return 2;
	}

	static const char *const verdicts[] = {"undefined", "true", "false"};
	for (int distance = 20; distance > 0; distance -= 5) {
		pacstl_result r = tick(evaluator, tube, &layout, (ship){distance, 0.5, acos(-1), 0.187});
		printf("%2d m: %s [%.4f, %.4f]\n", distance, verdicts[r.verdict], r.lower, r.upper);
	}

	must(pacstl_evaluator_free(evaluator));
	must(pacstl_tube_free(tube));
	must(pacstl_program_free(program));
	return 0;
}
