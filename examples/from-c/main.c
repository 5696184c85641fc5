// Calls smooth.ts from C. In this folder:
//
//   npx tsx ../../src/cli/main.ts multicore --library smooth.ts    (where kenaz is installed: npx kenaz
//   multicore ...) cc -O3 -march=native main.c smooth.c -o smooth -lm -pthread && ./smooth

#include "smooth.h"

#include <math.h>
#include <stdlib.h>

enum { SAMPLES = 1000000, WIDTH = 101, PEAK = 654321 };

static void print_error(struct kenaz_context *ctx) {
  char *error = kenaz_context_get_error(ctx);
  printf("%s\n", error);
  free(error);
}

int main(void) {
  // A low hill, under noise that is as high.
  static float samples[SAMPLES], means[SAMPLES - WIDTH + 1];
  for (int i = 0; i < SAMPLES; i++)
    samples[i] = expf(-powf((float)(i - PEAK) / 200, 2)) + (float)rand() / (float)RAND_MAX;

  struct kenaz_context_config *cfg = kenaz_context_config_new();
  struct kenaz_context *ctx = kenaz_context_new(cfg);
  struct kenaz_f32_1d *input = ctx ? kenaz_new_f32_1d(ctx, samples, SAMPLES) : NULL, *output;
  int32_t peak;
  if (!input || kenaz_entry_smooth(ctx, &output, &peak, input, WIDTH) ||
      kenaz_values_f32_1d(ctx, output, means)) {
    print_error(ctx);
    return 1;
  }
  printf("The signal peaks near sample %d, at %.2f.\n", (int)peak + WIDTH / 2, means[peak]);
  kenaz_free_f32_1d(ctx, output);

  // A failed check gives a code and a message, and the context goes on.
  if (kenaz_entry_smooth(ctx, &output, &peak, input, 0) == KENAZ_PROGRAM_ERROR) print_error(ctx);

  kenaz_free_f32_1d(ctx, input);
  kenaz_context_free(ctx);
  kenaz_context_config_free(cfg);

  const bool agrees = abs(peak + WIDTH / 2 - PEAK) < WIDTH;
  printf("The result %s with where the hill was put.\n", agrees ? "agrees" : "does not agree");
  return !agrees;
}
