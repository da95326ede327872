/* What the library's own files and the Python package share. None of it is promised. */
#pragma once

#include <stdlib.h>

#include "pacstl.h"

/* Go has no const, so exported functions use these to match pacstl.h. */
typedef const char const_char;
typedef const char *const const_name;
typedef const double const_double;
typedef const pacstl_layout const_layout;
typedef const pacstl_motion const_motion;
typedef const pacstl_options const_options;

/* Makes message, which is from malloc, this thread's error. */
void pacstl_keep_error(char *message);

typedef struct {
	void *data;
	size_t size;
} pacstl_bytes;

typedef struct { uint64_t id; } pacstl_job;

/* A finished job's JSON and then its arrays, valid until the job is freed. */
typedef struct {
	size_t count; /* 0 while it runs */
	pacstl_bytes *parts;
	pacstl_program program;
	pacstl_tube tube;
} pacstl_reply;
