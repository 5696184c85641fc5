// Logs a context's report as two tables, the dearest first: the time of each kernel, and of each line of the
// program.

#ifndef KENAZ_RUN_PROFILE_H
#define KENAZ_RUN_PROFILE_H

#include "read-unicode.h"

struct time_share {
  const char *kernel, *line;
  double runs, microseconds;
};

// The report writes a quotation mark in a string as \u0022, so a key is found by searching for it.
SHARED const char *past_report_key(struct task *task, const char *json, const char *key) {
  const char *quoted = task_text(task, "\"%s\":", key), *found = strstr(json, quoted);
  return found ? found + strlen(quoted) : NULL;
}

SHARED double number_in_report(struct task *task, const char *json, const char *key) {
  const char *value = past_report_key(task, json, key);
  return value ? strtod(value, NULL) : 0;
}

SHARED const char *string_in_report(struct task *task, const char *json, const char *key) {
  const char *value = past_report_key(task, json, key);
  if (!value) return "";
  char *text = task_string(task, value + 1, strcspn(value + 1, "\"")), *to = text;
  for (const char *from = text; *from; to++) {
    unsigned byte = (unsigned char)*from;
    from += byte == '\\' && sscanf(from, "\\u%4x", &byte) == 1 ? 6 : 1;
    *to = (char)byte;
  }
  *to = 0;
  return text;
}

SHARED int dearest_first(const void *a, const void *b) {
  const double first = ((const struct time_share *)a)->microseconds,
               second = ((const struct time_share *)b)->microseconds;
  return (first < second) - (first > second);
}

SHARED int wider_of(int width, int other) { return other > width ? other : width; }

SHARED void log_time_shares(struct time_share *shares, size_t count, double total) {
  qsort(shares, count, sizeof *shares, dearest_first);
  const bool named = shares->kernel;
  int time_width = 2, runs_width = 8, name_width = named ? 8 : 0;
  for (size_t k = 0; k < count; k++) {
    time_width = wider_of(time_width, snprintf(NULL, 0, "%.0f", shares[k].microseconds));
    runs_width = wider_of(runs_width, snprintf(NULL, 0, "%.0f", shares[k].runs));
    if (named) name_width = wider_of(name_width, (int)strlen(shares[k].kernel) + 2);
  }
  fprintf(stderr, "%*sµs    %%  %*s  %-*sline\n", time_width - 2, "", runs_width, "launches", name_width,
          named ? "kernel" : "");
  for (const struct time_share *share = shares; share < shares + count; share++) {
    fprintf(stderr, "%*.0f  %3.0f  %*.0f  %-*s%s\n", time_width, share->microseconds,
            total > 0 ? 100 * share->microseconds / total : 0, runs_width, share->runs, name_width,
            named ? share->kernel : "", share->line);
  }
  fputc('\n', stderr);
}

// Merges the shares of each line, and gives how many are left.
SHARED size_t merge_time_shares(struct time_share *shares, size_t count) {
  size_t lines = 0;
  for (size_t k = 0; k < count; k++) {
    const struct time_share share = shares[k];
    size_t at = 0;
    while (at < lines && strcmp(shares[at].line, share.line) != 0) at++;
    if (at == lines) shares[lines++] = (struct time_share){.line = share.line};
    shares[at].runs += share.runs;
    shares[at].microseconds += share.microseconds;
  }
  return lines;
}

SHARED void log_profile(struct task *task, const char *report) {
  struct time_share *shares = NULL;
  size_t count = 0;
  double total = 0;
  for (const char *event = report; (event = strstr(event + 1, "{\"name\":"));) {
    shares = task_resize(task, shares, count + 1, sizeof *shares);
    shares[count] = (struct time_share){
        string_in_report(task, event, "name"), string_in_report(task, event, "description"),
        number_in_report(task, event, "runs"), number_in_report(task, event, "duration")};
    total += shares[count++].microseconds;
  }
  if (count == 0) {
    fputs("No kernel ran.\n", stderr);
  } else {
    log_time_shares(shares, count, total);
    log_time_shares(shares, merge_time_shares(shares, count), total);
    fprintf(stderr, "In kernels: %.0f µs. ", total);
  }
  fprintf(stderr, "Peak memory: %.0f bytes.\n", number_in_report(task, report, "peakBytes"));
}

#endif
