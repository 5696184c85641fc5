// The command line of the executable and of the server, by a table from which the help is also made.

#ifndef KENAZ_RUN_OPTIONS_H
#define KENAZ_RUN_OPTIONS_H

#include "read-value.h"
#include "api.h"

// The kinds of program. Each is of one backend and one mode.
enum { MADE_FOR_C = 1, MADE_FOR_MULTICORE = 2, MADE_FOR_OPENCL = 4, MADE_FOR_ANY = 7 };
enum { AS_EXECUTABLE = 8, AS_SERVER = 16, AS_EITHER = 24 };

#if defined(KENAZ_BACKEND_opencl)
#define THIS_BACKEND MADE_FOR_OPENCL
#elif defined(KENAZ_BACKEND_multicore)
#define THIS_BACKEND MADE_FOR_MULTICORE
#else
#define THIS_BACKEND MADE_FOR_C
#endif

struct run_option {
  char letter;
  // `value` is what the help calls it. Without one, the option is a flag.
  const char *name, *alias, *value;
  // The programs that have it. One that none has is chosen when a program is made.
  int kinds;
  const char *help;
};

#define IN_EXECUTABLES (MADE_FOR_ANY | AS_EXECUTABLE)
#define IN_ALL (MADE_FOR_ANY | AS_EITHER)
#define IN_OPENCL (MADE_FOR_OPENCL | AS_EITHER)

static const struct run_option run_options[] = {
    {'e', "entry-point", "entry", "NAME", IN_EXECUTABLES,
     "The entry to use. By default main, or the only one."},
    {'r', "runs", NULL, "RUNS", IN_EXECUTABLES, "Run this many times, after a warm-up."},
    {'t', "write-runtime-to", NULL, "FILE", IN_EXECUTABLES, "Write the microseconds of each run here."},
    {'b', "binary-output", NULL, NULL, IN_EXECUTABLES, "Print the results in the binary format."},
    {'n', "no-print-result", NULL, NULL, IN_EXECUTABLES, "Do not print the results."},
    {'P', "profile", NULL, NULL, IN_ALL, "Time each kernel."},
    {0, "list-devices", NULL, NULL, IN_OPENCL, "List the devices, and do not run."},
    {0, "print-params", "print-sizes", NULL, IN_ALL, "List the tuning parameters, and do not run."},
    {'p', "platform", NULL, "NAME", IN_OPENCL, "Part of a platform's name, or \"#k\" for the k-th."},
    {'d', "device", NULL, "NAME", IN_OPENCL, "Part of a device's name, or \"#k\" for the k-th."},
    {'D', "debugging", NULL, NULL, IN_ALL, "Log, and wait for each kernel."},
    {'L', "log", NULL, NULL, IN_ALL, "Log what the runtime does."},
    {0, "num-threads", NULL, "N", MADE_FOR_MULTICORE | AS_EITHER, "By default one for each core."},
    {0, "default-num-groups", "default-grid-size", "N", IN_ALL, "The groups in a launch."},
    {0, "default-threshold", NULL, "N", IN_ALL, "The size from which a nest takes its first version."},
    {0, "param", "size", "NAME=VALUE", IN_ALL, "Set one tuning parameter."},
    {0, "tuning", NULL, "FILE", IN_ALL, "Set tuning parameters from a file."},
    {0, "build-option", NULL, "OPTION", IN_OPENCL, "Pass an option to the OpenCL compiler."},
    {0, "cache-file", NULL, "FILE", IN_ALL, "Keep built OpenCL kernels here between runs."},
    {0, "cache-dir", NULL, "FOLDER", IN_ALL, "The same, in a file that is named after the program."},
    {0, "dump-opencl", NULL, "FILE", IN_OPENCL, "Write the OpenCL C, and do not run."},
    {0, "load-opencl", NULL, "FILE", IN_OPENCL, "Run with this OpenCL C, which may have been edited."},
    {0, "dump-opencl-binary", NULL, "FILE", IN_OPENCL, "Write the driver's binary, and do not run."},
    {0, "load-opencl-binary", NULL, "FILE", IN_OPENCL, "Run with this binary."},
    {'h', "help", NULL, NULL, IN_ALL, "Print this help."},
    {0, "backend", NULL, "NAME", 0, NULL},
    {0, "schedule", NULL, "NAME", 0, NULL},
    {0, "default-group-size", "default-thread-block-size", "N", 0, NULL},
    {0, "default-tile-size", NULL, "N", 0, NULL},
};
enum { RUN_OPTION_COUNT = sizeof run_options / sizeof *run_options };

// The name of the settings that are not options.
#define RUN_OPERAND ""

struct command_line {
  struct task *task;
  int mode;
  // In the order given. A flag's value is empty.
  struct run_setting {
    const char *name, *value;
  } * settings;
  size_t count;
  // The words that are left. They end with NULL.
  char **words;
};

NEVER_RETURNS LIKE_PRINTF(2) void fail_on_usage(struct task *task, const char *format, ...) {
  TASK_FORMAT(task, text, format);
  task->misused = true;
  task_escape(task, text);
}

SHARED void add_setting(struct command_line *line, const char *name, const char *value) {
  line->settings = task_resize(line->task, line->settings, line->count + 1, sizeof *line->settings);
  line->settings[line->count++] = (struct run_setting){name, value};
}

SHARED const struct run_option *find_option(const struct command_line *line, const char *spelling) {
  for (const struct run_option *option = run_options; option < run_options + RUN_OPTION_COUNT; option++) {
    const char *name = spelling + 2;
    const bool matches = spelling[1] != '-'
                             ? option->letter == spelling[1]
                             : !strcmp(option->name, name) || (option->alias && !strcmp(option->alias, name));
    if (!matches) continue;
    if (option->kinds == 0)
      fail_on_usage(line->task, "%s is part of the code: choose it when kenaz makes the program.", spelling);
    if (!(option->kinds & line->mode))
      fail_on_usage(line->task, "%s is for an executable, and this is a server.", spelling);
    if (option->kinds & THIS_BACKEND) return option;
    fail_on_usage(line->task, "%s is for a program made by kenaz %s.", spelling,
                  option->kinds & MADE_FOR_OPENCL ? "opencl" : "multicore");
  }
  fail_on_usage(line->task, "Unknown option %s.", spelling);
}

// Gives whether the option takes a value: `attached`, or else the next word.
SHARED bool take_option(struct command_line *line, const char *spelling, const char *attached) {
  const struct run_option *option = find_option(line, spelling);
  if (option->value && !attached && !*line->words) {
    fail_on_usage(line->task, "%s needs a value: %s %s.", spelling, spelling, option->value);
  }
  add_setting(line, option->name, !option->value ? "" : attached ? attached : *line->words++);
  return option->value;
}

SHARED void take_long_option(struct command_line *line, const char *word) {
  const size_t length = strcspn(word, "=");
  const char *spelling = task_string(line->task, word, length),
             *attached = word[length] ? word + length + 1 : NULL;
  if (!take_option(line, spelling, attached) && attached)
    fail_on_usage(line->task, "%s takes no value.", spelling);
}

SHARED void take_letter_options(struct command_line *line, const char *word) {
  for (const char *letter = word + 1; *letter; letter++) {
    if (take_option(line, task_text(line->task, "-%c", *letter), letter[1] ? letter + 1 : NULL)) return;
  }
}

SHARED struct command_line parse_command_line(struct task *task, int mode, char **words) {
  struct command_line line = {.task = task, .mode = mode, .words = words};
  for (bool past_options = false; *line.words;) {
    const char *word = *line.words++;
    if (past_options || word[0] != '-' || !word[1])
      add_setting(&line, RUN_OPERAND, word);
    else if (!strcmp(word, "--"))
      past_options = true;
    else
      (word[1] == '-' ? take_long_option : take_letter_options)(&line, word);
  }
  // An executable takes the name of its data.
  int room = mode == AS_EXECUTABLE;
  for (size_t k = 0; k < line.count; k++) {
    if (!strcmp(line.settings[k].name, RUN_OPERAND) && room-- == 0)
      fail_on_usage(task, "Unexpected argument \"%s\".", line.settings[k].value);
  }
  return line;
}

// The last value given for an option, or NULL.
SHARED const char *option_text(const struct command_line *line, const char *name) {
  for (size_t k = line->count; k-- > 0;) {
    if (!strcmp(line->settings[k].name, name)) return line->settings[k].value;
  }
  return NULL;
}

// Gives -1 unless the text is all digits. Any size past that of an i32 means the same as the largest.
SHARED int parse_whole_number(struct byte_span text) {
  if (text.length == 0 || past_digits(text, 0) < text.length) return -1;
  int64_t number = 0;
  for (size_t at = 0; at < text.length && number < INT32_MAX; at++)
    number = 10 * number + (text.bytes[at] - '0');
  return number < INT32_MAX ? (int)number : INT32_MAX;
}

// Gives 0 if the option is absent.
SHARED int option_number(const struct command_line *line, const char *name, int lowest) {
  const char *text = option_text(line, name);
  if (!text) return 0;
  const int number = parse_whole_number(span_of(text));
  if (number < lowest)
    fail_on_usage(line->task, "--%s needs a whole number of %d or more, but got \"%s\".", name, lowest, text);
  return number;
}

SHARED void print_options(const struct command_line *line) {
  struct task *task = line->task;
  puts("Options:");
  for (const struct run_option *option = run_options; option < run_options + RUN_OPTION_COUNT; option++) {
    if (!(option->kinds & line->mode) || !(option->kinds & THIS_BACKEND)) continue;
    char *spelling = option->letter ? task_text(task, "-%c", option->letter) : NULL;
    spelling = task_join(task, spelling, ", ", task_text(task, "--%s", option->name));
    if (option->alias) spelling = task_join(task, spelling, ", --", option->alias);
    if (option->value) spelling = task_join(task, spelling, " ", option->value);
    printf("  %-44s %s\n", spelling, option->help);
  }
}

#endif
