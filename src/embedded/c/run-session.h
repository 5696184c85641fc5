// A context, and the values that the present task holds in it.

#ifndef KENAZ_RUN_SESSION_H
#define KENAZ_RUN_SESSION_H

#include "run-program.h"

#include <time.h>

// Values that are freed when the task ends, however it does.
struct run_hold {
  struct run_hold *older;
  struct api_types types;
  union api_value values[];
};

struct run_session {
  struct task task;
  const struct api_program *program;
  // What messages call the program.
  const char *command;
  struct kenaz_context_config *cfg;
  struct kenaz_context *ctx;
  struct run_hold *holds;
  char *kept;
};

// Takes over a string from the library, until the next one comes.
SHARED const char *session_keep(struct run_session *session, char *string) {
  free(session->kept);
  return session->kept = string;
}

NEVER_RETURNS void session_fail(struct run_session *session) {
  const char *error = session_keep(session, kenaz_context_get_error(session->ctx));
  task_escape(&session->task, error ? error : "Out of memory.");
}

SHARED void session_check(struct run_session *session, int code) {
  if (code != KENAZ_SUCCESS) session_fail(session);
}

SHARED void session_open(struct run_session *session) {
  session->ctx = kenaz_context_new(session->cfg);
  session_check(session, session->ctx ? kenaz_context_sync(session->ctx) : KENAZ_OUT_OF_MEMORY);
}

// Room for one value of each type.
SHARED union api_value *session_hold(struct run_session *session, struct api_types types) {
  struct run_hold *hold =
      task_zeros(&session->task, 1, sizeof *hold + (size_t)types.count * sizeof *hold->values);
  hold->older = session->holds;
  hold->types = types;
  session->holds = hold;
  return hold->values;
}

SHARED void session_release(struct run_session *session, const struct api_type *type,
                            union api_value *value) {
  if (type->kind != API_SCALAR && value->pointer) type->release(session->ctx, value->pointer);
  value->pointer = NULL;
}

SHARED void session_release_all(struct run_session *session, struct api_types types,
                                union api_value *values) {
  for (int k = 0; k < types.count; k++) session_release(session, types.items[k], &values[k]);
}

SHARED void session_end_task(struct run_session *session) {
  for (; session->holds; session->holds = session->holds->older) {
    session_release_all(session, session->holds->types, session->holds->values);
  }
  task_end(&session->task);
}

SHARED void session_close(struct run_session *session) {
  session_end_task(session);
  free(session->kept);
  kenaz_context_free(session->ctx);
  kenaz_context_config_free(session->cfg);
}

// Makes a value of each type from the next leaves, whose memory it frees. Gives the leaf that follows them.
SHARED struct data_value *values_from_leaves(struct run_session *session, struct api_types types,
                                             union api_value *values, struct data_value *leaf) {
  for (int k = 0; k < types.count; k++) {
    const struct api_type *type = types.items[k];
    if (type->kind == API_OPAQUE) {
      union api_value *fields = session_hold(session, type->fields);
      leaf = values_from_leaves(session, type->fields, fields, leaf);
      session_check(session, type->join(session->ctx, &values[k], fields));
      continue;
    }
    if (type->kind == API_SCALAR)
      memcpy(&values[k], leaf->data, data_width(leaf->element));
    else if (!(values[k].pointer = type->make(session->ctx, leaf->data, leaf->shape)))
      session_fail(session);
    session_check(session, kenaz_context_sync(session->ctx));
    task_release(&session->task, leaf++->data);
  }
  return leaf;
}

// The inverse: it fills the next leaves.
SHARED struct data_value *leaves_from_values(struct run_session *session, struct api_types types,
                                             const union api_value *values, struct data_value *leaf) {
  for (int k = 0; k < types.count; k++) {
    const struct api_type *type = types.items[k];
    if (type->kind == API_OPAQUE) {
      union api_value *fields = session_hold(session, type->fields);
      for (int field = 0; field < type->fields.count; field++) {
        session_check(session, type->projections[field](session->ctx, &fields[field], &values[k]));
      }
      leaf = leaves_from_values(session, type->fields, fields, leaf);
      continue;
    }
    *leaf = (struct data_value){.element = type->data.element, .rank = type->data.rank};
    for (int axis = 0; axis < leaf->rank; axis++)
      leaf->shape[axis] = type->shape(session->ctx, values[k].pointer)[axis];
    leaf->data = task_allocate(&session->task, data_count(leaf), data_width(leaf->element));
    if (type->kind == API_SCALAR)
      memcpy(leaf->data, &values[k], data_width(leaf->element));
    else
      session_check(session, type->values(session->ctx, values[k].pointer, leaf->data));
    leaf++;
  }
  session_check(session, kenaz_context_sync(session->ctx));
  return leaf;
}

SHARED struct data_value *session_room_for_leaves(struct run_session *session, struct api_types types) {
  return task_allocate(&session->task, (size_t)api_leaf_count(types), sizeof(struct data_value));
}

// Gives the whole microseconds until the device has finished.
SHARED int64_t session_call(struct run_session *session, const struct api_entry *entry, union api_value *out,
                            const union api_value *in) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  session_check(session, entry->call(session->ctx, out, in));
  session_check(session, kenaz_context_sync(session->ctx));
  clock_gettime(CLOCK_MONOTONIC, &end);
  return ((int64_t)(end.tv_sec - start.tv_sec) * 1000000000 + (end.tv_nsec - start.tv_nsec) + 500) / 1000;
}

SHARED const char *session_report(struct run_session *session) {
  const char *json = session_keep(session, kenaz_context_report(session->ctx));
  if (!json) session_fail(session);
  return json;
}

#endif
