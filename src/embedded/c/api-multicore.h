#include "api.h"

#ifndef KENAZ_BACKEND_multicore
#define KENAZ_BACKEND_multicore

#ifdef __cplusplus
extern "C" {
#endif

// The calling thread is one of them. Less than 1 means one for each core.
void kenaz_context_config_set_num_threads(struct kenaz_context_config *cfg, int count);

#ifdef __cplusplus
}
#endif

#endif
