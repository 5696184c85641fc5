// The executable: it reads an entry's arguments, runs it and prints its results, as `kenaz run` does.

#ifndef KENAZ_RUN_H
#define KENAZ_RUN_H

#include "run-profile.h"
#include "run-start.h"
#include "write.h"

// As the module exports them.
SHARED const char *list_entry_names(struct run_session *session) {
  char *names = NULL;
  for (int k = 0; k < session->program->entry_count; k++) {
    const struct api_entry *entry = &session->program->entries[k];
    names = task_join(&session->task, names, ", ", entry->exports[0] ? entry->exports[0] : entry->name);
  }
  return names ? names : "none";
}

// By the name it is exported under, or else by its own.
SHARED const struct api_entry *choose_entry(struct run_session *session, const struct command_line *line) {
  const struct api_program *program = session->program;
  const char *given = option_text(line, "entry-point"), *name = given ? given : "main";
  if (!given && program->entry_count == 1) return program->entries;
  const struct api_entry *entry = entry_exported_as(program, name);
  if (entry || (entry = entry_with_name(program, name))) return entry;
  task_fail(&session->task, "There is no entry named \"%s\". Choose with -e from: %s.", name,
            list_entry_names(session));
}

// The leaves of the arguments. Standard input is left alone for an entry with no parameters.
SHARED struct data_value *read_argument_leaves(struct run_session *session, const struct api_entry *entry,
                                               const char *path) {
  struct task *task = &session->task;
  struct data_value *leaves = session_room_for_leaves(session, entry->inputs);
  if (!path && entry->inputs.count == 0) return leaves;
  const bool piped = !path || !strcmp(path, "-");
  const struct byte_span input = piped ? read_standard_input(task) : read_named_file(task, path);
  const struct data_value *values =
      read_data_values(task, input, piped ? "standard input" : path, &entry->layout);
  task_release(task, input.bytes);
  for (int k = 0; k < entry->layout.count; k++) leaves[entry->input_places[k]] = values[k];
  return leaves;
}

// The warm-up is left out of the times and the profile. `out` is left with the last run's results.
SHARED void run_timed(struct run_session *session, const struct command_line *line,
                      const struct api_entry *entry, union api_value *out, const union api_value *in) {
  struct task *task = &session->task;
  const char *path = option_text(line, "write-runtime-to");
  const int runs = option_text(line, "runs") ? option_number(line, "runs", 1) : 1;
  int64_t *times = task_allocate(task, path ? (size_t)runs : 1, sizeof *times);
  kenaz_context_pause_profiling(session->ctx);
  session_call(session, entry, out, in);
  kenaz_context_unpause_profiling(session->ctx);
  for (int k = 0; k < runs; k++) {
    session_release_all(session, entry->outputs, out);
    times[path ? k : 0] = session_call(session, entry, out, in);
  }
  if (path) {
    FILE *file = open_for_writing(task, path);
    for (int k = 0; k < runs; k++) fprintf(file, "%" PRId64 "\n", times[k]);
    close_written_file(task, file, path);
  }
  if (option_text(line, "profile")) log_profile(task, session_report(session));
}

SHARED void print_results(struct run_session *session, const struct api_entry *entry,
                          const union api_value *out, bool binary) {
  struct data_value *leaves = session_room_for_leaves(session, entry->outputs);
  const ptrdiff_t count = leaves_from_values(session, entry->outputs, out, leaves) - leaves;
  for (ptrdiff_t k = 0; k < count; k++) {
    (binary ? write_binary_value : write_text_value)(stdout, &leaves[entry->output_places[k]]);
    // Futhark's executables end a binary value's line too.
    putchar('\n');
  }
}

SHARED void run_entry(struct run_session *session, const struct command_line *line,
                      const struct api_entry *entry) {
  // These faults are told before the wait for standard input.
  const char *times = option_text(line, "write-runtime-to");
  const bool timed = option_number(line, "runs", 1) || times || option_text(line, "profile");
  if (times) check_file_is_writable(&session->task, times);
  struct data_value *leaves = read_argument_leaves(session, entry, option_text(line, RUN_OPERAND));
  session_open(session);
  union api_value *in = session_hold(session, entry->inputs), *out = session_hold(session, entry->outputs);
  values_from_leaves(session, entry->inputs, in, leaves);
  if (timed)
    run_timed(session, line, entry, out, in);
  else
    session_call(session, entry, out, in);
  if (!option_text(line, "no-print-result"))
    print_results(session, entry, out, option_text(line, "binary-output"));
}

SHARED void act_as_executable(struct run_session *session, const struct command_line *line) {
  if (option_text(line, "help")) {
    printf("Usage: %s [options] [DATA]\n\n", session->command);
    puts("An entry's arguments come from standard input, or from the file DATA. Its results are printed one "
         "a line.");
    printf("The entries are: %s.\n\n", list_entry_names(session));
    print_options(line);
    return;
  }
  session_configure(session, line);
  if (option_text(line, "print-params"))
    print_tuning_params(option_text(line, "entry-point") ? choose_entry(session, line) : NULL);
  else if (!answer_device_options(session, line))
    run_entry(session, line, choose_entry(session, line));
}

SHARED int executable_main(const struct api_program *program, char **argv) {
  return run_to_exit_code(program, AS_EXECUTABLE, argv, act_as_executable);
}

#endif
