// Runs the executable's reader and writer on a stream of cases, for the fuzzer.
//
// A case is a line "TYPES RECORD_START RECORD_FIELDS BYTES"; a line "ELEMENT RANK SIZE…" for each type; and
// the input. The fields of the record are named a, b and c. An answer is a line of three lengths, and then so
// many bytes: the failure, the values as text, and the values as binary.

#include "read.h"
#include "write.h"

struct trial {
  struct task task;
  struct data_layout layout;
  struct byte_span input;
  struct data_value *values;
};

static int64_t next_number(void) {
  int64_t number;
  // The byte after a number is the blank that ends it.
  if (scanf("%" SCNd64, &number) != 1 || getchar() < 0) exit(0);
  return number;
}

static void read_trial(void *state) {
  struct trial *trial = state;
  trial->values = read_data_values(&trial->task, trial->input, "The input", &trial->layout);
}

static void answer(struct trial *trial) {
  char *parts[3];
  size_t lengths[3];
  FILE *files[3];
  for (int k = 0; k < 3; k++) files[k] = open_memstream(&parts[k], &lengths[k]);
  const bool accepted = task_try(&trial->task, read_trial, trial);
  if (!accepted) fputs(trial->task.failure, files[0]);
  for (int k = 0; accepted && k < trial->layout.count; k++) {
    write_text_value(files[1], &trial->values[k]);
    putc('\n', files[1]);
    write_binary_value(files[2], &trial->values[k]);
  }
  for (int k = 0; k < 3; k++) fclose(files[k]);
  printf("%zu %zu %zu\n", lengths[0], lengths[1], lengths[2]);
  for (int k = 0; k < 3; k++) {
    fwrite(parts[k], 1, lengths[k], stdout);
    free(parts[k]);
  }
  fflush(stdout);
  task_end(&trial->task);
}

int main(void) {
  static const char *const fields[] = {"a", "b", "c"};
  static struct data_type types[8];
  static int64_t sizes[8][DATA_MOST_RANK];
  for (;;) {
    const int count = (int)next_number();
    struct data_record record = {.start = (int)next_number(), .fields = fields};
    record.count = (int)next_number();
    const size_t length = (size_t)next_number();
    for (int k = 0; k < count; k++) {
      types[k].element = (enum data_element)next_number();
      types[k].rank = (int)next_number();
      types[k].sizes = sizes[k];
      for (int axis = 0; axis < types[k].rank; axis++) sizes[k][axis] = next_number();
    }
    // No larger than the input, so that the sanitizer sees any read past its end.
    uint8_t *bytes = malloc(length);
    if (fread(bytes, 1, length, stdin) != length) return 1;
    struct trial trial = {.layout = {count, types, 1, &record}, .input = {bytes, length}};
    answer(&trial);
    free(bytes);
  }
}
