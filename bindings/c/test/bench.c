/* Prints the nanoseconds that one check of a spec on a tube takes from C, at best. */
#include <stdio.h>
#include <time.h>

#include "pacstl.h"

static double now(void) {
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return 1e9 * t.tv_sec + t.tv_nsec;
}

int main(int argc, char **argv) {
	enum { ROUNDS = 200, CHECKS = 1000 };
	pacstl_program program;
	pacstl_tube tube;
	pacstl_evaluator evaluator;
	pacstl_result result;
	int failed = argc != 3 || pacstl_program_load(argv[1], &program) || pacstl_tube_load(argv[2], &tube) ||
		pacstl_evaluator_new(program, NULL, &evaluator);
	double best = 1e300;
	for (int round = 0; round < ROUNDS && !failed; round++) {
		double start = now();
		for (int i = 0; i < CHECKS; i++) failed |= pacstl_evaluator_eval(evaluator, tube, &result);
		double each = (now() - start) / CHECKS;
		if (each < best) best = each;
	}
	if (failed) fprintf(stderr, "usage: bench SPEC TUBE\n%s\n", pacstl_error());
	else printf("%.0f\n", best);
	return failed;
}
