// What the executable and the server do alike: make a config from the options, and turn an outcome into an
// exit code.

#ifndef KENAZ_RUN_START_H
#define KENAZ_RUN_START_H

#include "run-tuning.h"

#ifdef KENAZ_BACKEND_opencl

SHARED void apply_device_options(struct run_session *session, const struct command_line *line) {
  static const struct {
    const char *name;
    void (*set)(struct kenaz_context_config *, const char *);
  } setters[] = {
      {"platform", kenaz_context_config_set_platform},
      {"device", kenaz_context_config_set_device},
      {"build-option", kenaz_context_config_add_build_option},
      {"load-opencl", kenaz_context_config_load_program_from},
      {"dump-opencl-binary", kenaz_context_config_dump_binary_to},
      {"load-opencl-binary", kenaz_context_config_load_binary_from},
  };
  for (size_t k = 0; k < line->count; k++) {
    for (size_t at = 0; at < sizeof setters / sizeof *setters; at++) {
      if (!strcmp(line->settings[k].name, setters[at].name))
        setters[at].set(session->cfg, line->settings[k].value);
    }
  }
}

// Does what options ask in place of running, and gives whether any did. Source needs no device.
SHARED bool answer_device_options(struct run_session *session, const struct command_line *line) {
  const char *source = option_text(line, "dump-opencl");
  const bool lists = option_text(line, "list-devices"), builds = option_text(line, "dump-opencl-binary");
  if (lists) kenaz_context_config_list_devices(session->cfg);
  if (source) {
    FILE *file = open_for_writing(&session->task, source);
    fputs(kenaz_context_config_get_program(session->cfg), file);
    close_written_file(&session->task, file, source);
  }
  if (builds) session_open(session);
  return lists || source || builds;
}

#else

SHARED void apply_device_options(struct run_session *session, const struct command_line *line) {
#ifdef KENAZ_BACKEND_multicore
  kenaz_context_config_set_num_threads(session->cfg, option_number(line, "num-threads", 0));
#endif
  (void)session, (void)line;
}

SHARED bool answer_device_options(struct run_session *session, const struct command_line *line) {
  (void)session, (void)line;
  return false;
}

#endif

// The folder is made if need be, for the user alone: what is in it gets run.
SHARED const char *cache_file_in(struct run_session *session, const char *folder) {
  char *path = task_text(&session->task, "%s/%s.cache", folder, session->program->name);
  for (char *slash = strchr(path + 1, '/'); slash && THIS_BACKEND == MADE_FOR_OPENCL;
       slash = strchr(slash + 1, '/')) {
    *slash = 0;
    // A cache that cannot be written is no failure.
    mkdir(path, S_IRWXU);
    *slash = '/';
  }
  return path;
}

SHARED void session_configure(struct run_session *session, const struct command_line *line) {
  struct kenaz_context_config *cfg = session->cfg = kenaz_context_config_new();
  if (!cfg) task_escape(&session->task, "Out of memory.");
  kenaz_context_config_set_debugging(cfg, option_text(line, "debugging") != NULL);
  kenaz_context_config_set_logging(cfg, option_text(line, "log") != NULL);
  kenaz_context_config_set_profiling(cfg, option_text(line, "profile") != NULL);
  const char *file = option_text(line, "cache-file"), *folder = option_text(line, "cache-dir");
  if (file || (folder && *folder))
    kenaz_context_config_set_cache_file(cfg, file ? file : cache_file_in(session, folder));
  apply_device_options(session, line);
  apply_tuning_options(session, line);
}

struct run_start {
  struct run_session session;
  int mode;
  char **words;
  void (*work)(struct run_session *, const struct command_line *);
};

SHARED void parse_and_work(void *state) {
  struct run_start *start = state;
  const struct command_line line = parse_command_line(&start->session.task, start->mode, start->words);
  start->work(&start->session, &line);
  close_written_file(&start->session.task, stdout, "standard output");
}

// Gives the exit code: 0, 1 for a failure, or 2 for a wrong command line.
SHARED int run_to_exit_code(const struct api_program *program, int mode, char **argv,
                            void (*work)(struct run_session *, const struct command_line *)) {
  const char *command = argv[0] ? argv[0] : program->name;
  struct run_start start = {{.program = program, .command = command}, mode, argv + (argv[0] != NULL), work};
  const struct task *task = &start.session.task;
  const int code = task_try(&start.session.task, parse_and_work, &start) ? 0 : task->misused ? 2 : 1;
  if (code != 0) fprintf(stderr, "%s: %s\n", command, task->failure);
  if (code == 2) fprintf(stderr, "See %s --help.\n", command);
  session_close(&start.session);
  return code;
}

#endif
