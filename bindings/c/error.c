//go:build cgo

// Each thread's last error message. It is freed when the thread ends.
#include <pthread.h>

#include "private.h"

static pthread_key_t key;
static pthread_once_t once = PTHREAD_ONCE_INIT;

static void make_key(void) { pthread_key_create(&key, free); }

void pacstl_keep_error(char *message) {
	pthread_once(&once, make_key);
	free(pthread_getspecific(key));
	pthread_setspecific(key, message);
}

const char *pacstl_error(void) {
	pthread_once(&once, make_key);
	const char *message = pthread_getspecific(key);
	return message ? message : "";
}
