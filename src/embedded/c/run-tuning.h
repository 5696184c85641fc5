// Tuning parameters, from the command line and from tuning files.

#ifndef KENAZ_RUN_TUNING_H
#define KENAZ_RUN_TUNING_H

#include "run-files.h"
#include "run-options.h"
#include "run-session.h"

SHARED void set_known_tuning_param(struct run_session *session, const char *name, int value) {
  if (kenaz_context_config_set_tuning_param(session->cfg, name, (size_t)value) == KENAZ_SUCCESS) return;
  struct task *task = &session->task;
  const char *quoted = quote_whole(task, span_of(name));
  if (!class_of_tuning_param(name))
    task_fail(task, "There is no tuning parameter %s. --print-params lists them.", quoted);
  task_fail(task, "The tuning parameter %s is part of the code: set it when kenaz makes the program.",
            quoted);
}

// Whether the name is an entry's, a dot, a label and a number, as it could be in another release or on
// another device.
SHARED bool could_be_tuning_param(struct run_session *session, const char *name) {
  char *entry = task_text(&session->task, "%s", name), *label = strrchr(entry, '.'),
       *number = strrchr(entry, '_');
  if (!label || !number || number < label) return false;
  *label++ = *number++ = 0;
  return entry_with_name(session->program, entry) && list_has(session->program->tuning_labels, label) &&
         parse_whole_number(span_of(number)) >= 0;
}

// Sets what "name=value" says, and gives whether the text has that form.
SHARED bool assign_tuning_param(struct run_session *session, struct byte_span text, bool may_have_comment) {
  const uint8_t *equals = memchr(text.bytes, '=', text.length);
  if (!equals || equals == text.bytes) return false;
  const size_t at = (size_t)(equals - text.bytes);
  struct byte_span digits = span_from(text, at + 1);
  for (size_t k = 0; may_have_comment && k < digits.length; k++) {
    if (starts_comment(digits, k)) digits.length = k;
  }
  const int value = parse_whole_number(span_trimmed(digits));
  if (value < 0) return false;
  const struct byte_span trimmed = span_trimmed((struct byte_span){text.bytes, at});
  const char *name = task_string(&session->task, trimmed.bytes, trimmed.length);
  if (!class_of_tuning_param(name) && could_be_tuning_param(session, name))
    fprintf(stderr, "Warning: ignoring the tuning of %s, which this program does not have.\n", name);
  else
    set_known_tuning_param(session, name, value);
  return true;
}

// The text of a file, however it was saved.
SHARED struct byte_span read_text_file(struct task *task, const char *path) {
  struct byte_span text = read_named_file(task, path);
  if (span_starts(text, 0, GZIP_MARK)) text = gzip_expand(task, text, path);
  recode_wide_text(task, &text, path);
  text.length -= span_at(text, text.length - 1) == DOS_END_MARK;
  return text;
}

SHARED void load_tuning_file(struct run_session *session, const char *path) {
  const struct byte_span text = read_text_file(&session->task, path);
  for (size_t at = 0, number = 1; at < text.length; number++) {
    const size_t end = line_end(text, at);
    const struct byte_span line = span_trimmed((struct byte_span){text.bytes + at, end - at});
    at = end + (span_starts(text, end, "\r\n") ? 2 : 1);
    if (line.length == 0 || starts_comment(line, 0) || line.bytes[0] == '#' ||
        assign_tuning_param(session, line, true))
      continue;
    task_fail(&session->task, "%s, line %zu: expected name=value, with a whole number from 0 up, but got %s.",
              path, number, quote_brief(&session->task, line));
  }
}

// Files and parameters apply in the order given, so that the last wins.
SHARED void apply_tuning_options(struct run_session *session, const struct command_line *line) {
  set_known_tuning_param(session, "default_threshold", option_number(line, "default-threshold", 0));
  set_known_tuning_param(session, "default_num_groups", option_number(line, "default-num-groups", 0));
  for (size_t k = 0; k < line->count; k++) {
    const struct run_setting setting = line->settings[k];
    if (!strcmp(setting.name, "tuning")) load_tuning_file(session, setting.value);
    if (!strcmp(setting.name, "param") &&
        !assign_tuning_param(session, span_trimmed(span_of(setting.value)), false)) {
      fail_on_usage(&session->task, "--param needs NAME=VALUE with a whole number, but got \"%s\".",
                    setting.value);
    }
  }
}

// Those of one entry, or of all if it is NULL.
SHARED void print_tuning_params(const struct api_entry *entry) {
  for (int k = 0; k < kenaz_get_tuning_param_count(); k++) {
    const char *name = kenaz_get_tuning_param_name(k);
    if (!entry || list_has(entry->tuning_params, name))
      printf("%s (%s)\n", name, kenaz_get_tuning_param_class(k));
  }
}

#endif
