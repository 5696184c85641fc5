// The commands of Futhark's server protocol, as of 0.25.27.
//
// An opaque value is stored as its leaves, as Futhark stores a record, so reading one is checked like any
// other input.

#ifndef KENAZ_SERVER_COMMANDS_H
#define KENAZ_SERVER_COMMANDS_H

#include "run-tuning.h"
#include "server-state.h"
#include "write.h"

SHARED void serve_call(struct server_state *server) {
  struct run_session *session = server->session;
  const struct api_entry *entry = server_entry_named(server, server->words[0]);
  const int outputs = entry->outputs.count, inputs = entry->inputs.count;
  char **names = server->words + 1;
  if (server->word_count - 1 != outputs + inputs) {
    task_fail(&session->task,
              "\"%s\" needs %d variables, %d for its outputs and then %d for its inputs, but got %d.",
              server->words[0], outputs + inputs, outputs, inputs, server->word_count - 1);
  }
  const union api_value *in = server_arguments(server, entry->inputs, names + outputs);
  union api_value *out = session_hold(session, entry->outputs);
  for (int k = 0; k < outputs; k++) server_declare(server, names[k], entry->outputs.items[k]);
  printf("runtime: %" PRId64 "\n", session_call(session, entry, out, in));
  for (int k = 0; k < outputs; k++) server_assign(*server_link_to(server, names[k]), &out[k]);
}

// Gives the place that follows the last.
SHARED struct data_type *list_leaf_types(struct api_types types, struct data_type *to) {
  for (int k = 0; k < types.count; k++) {
    if (types.items[k]->kind == API_OPAQUE)
      to = list_leaf_types(types.items[k]->fields, to);
    else
      *to++ = types.items[k]->data;
  }
  return to;
}

SHARED void serve_restore(struct server_state *server) {
  struct run_session *session = server->session;
  struct task *task = &session->task;
  const char *path = server->words[0];
  char **pairs = server->words + 1;
  if (server->word_count % 2 == 0) task_fail(task, "Each variable needs a type after it.");
  const struct api_type **items = task_allocate(task, (size_t)server->word_count / 2, sizeof *items);
  const struct api_types types = {server->word_count / 2, items};
  for (int k = 0; k < types.count; k++)
    server_declare(server, pairs[2 * k], items[k] = server_type_named(server, pairs[2 * k + 1]));
  struct data_type *leaf_types = task_allocate(task, (size_t)api_leaf_count(types), sizeof *leaf_types);
  const struct data_layout layout = {.count = (int)(list_leaf_types(types, leaf_types) - leaf_types),
                                     .types = leaf_types};
  const struct byte_span input = read_named_file(task, path);
  struct data_value *leaves = read_data_values(task, input, path, &layout);
  task_release(task, input.bytes);
  union api_value *values = session_hold(session, types);
  values_from_leaves(session, types, values, leaves);
  for (int k = 0; k < types.count; k++) server_assign(*server_link_to(server, pairs[2 * k]), &values[k]);
}

SHARED void serve_store(struct server_state *server) {
  struct run_session *session = server->session;
  const char *path = server->words[0];
  const struct api_type **items = task_allocate(&session->task, (size_t)server->word_count, sizeof *items);
  const struct api_types types = {server->word_count - 1, items};
  for (int k = 0; k < types.count; k++) items[k] = server_variable_named(server, server->words[k + 1])->type;
  struct data_value *leaves = session_room_for_leaves(session, types);
  const struct data_value *end =
      leaves_from_values(session, types, server_arguments(server, types, server->words + 1), leaves);
  FILE *file = open_for_writing(&session->task, path);
  for (const struct data_value *leaf = leaves; leaf < end; leaf++) write_binary_value(file, leaf);
  close_written_file(&session->task, file, path);
}

SHARED void serve_free(struct server_state *server) {
  for (int k = 0; k < server->word_count; k++) server_variable_named(server, server->words[k]);
  for (int k = 0; k < server->word_count; k++) server_drop(server, server_link_to(server, server->words[k]));
}

SHARED void serve_rename(struct server_state *server) {
  struct server_variable *old = server_variable_named(server, server->words[0]);
  server_assign(server_declare(server, server->words[1], old->type), &old->value);
  server_drop(server, server_link_to(server, server->words[0]));
}

SHARED void print_type_names(struct api_types types) {
  for (int k = 0; k < types.count; k++) server_print(types.items[k]->name);
}

// No entry consumes its arguments, so no type has a "*".
SHARED void serve_inputs(struct server_state *server) {
  print_type_names(server_entry_named(server, server->words[0])->inputs);
}
SHARED void serve_outputs(struct server_state *server) {
  print_type_names(server_entry_named(server, server->words[0])->outputs);
}
SHARED void serve_types(struct server_state *server) { print_type_names(server->session->program->types); }

SHARED void serve_entry_points(struct server_state *server) {
  const struct api_program *program = server->session->program;
  for (int k = 0; k < program->entry_count; k++) server_print(program->entries[k].name);
}

SHARED void serve_clear(struct server_state *server) {
  session_check(server->session, kenaz_context_clear_caches(server->session->ctx));
}
SHARED void serve_pause_profiling(struct server_state *server) {
  kenaz_context_pause_profiling(server->session->ctx);
}
SHARED void serve_unpause_profiling(struct server_state *server) {
  kenaz_context_unpause_profiling(server->session->ctx);
}
SHARED void serve_report(struct server_state *server) { server_print(session_report(server->session)); }

SHARED void serve_set_tuning_param(struct server_state *server) {
  const int value = parse_whole_number(span_of(server->words[1]));
  if (value < 0)
    task_fail(&server->session->task, "Expected a whole number from 0 up, but got \"%s\".", server->words[1]);
  set_known_tuning_param(server->session, server->words[0], value);
}

SHARED void serve_tuning_params(struct server_state *server) {
  for (const char *const *name = server_entry_named(server, server->words[0])->tuning_params; *name; name++)
    server_print(*name);
}

SHARED void serve_tuning_param_class(struct server_state *server) {
  const char *class = class_of_tuning_param(server->words[0]);
  if (!class) task_fail(&server->session->task, "There is no tuning parameter \"%s\".", server->words[0]);
  server_print(class);
}

// An array of records and a ragged array have fields too.
SHARED const struct api_type *with_fields(struct server_state *server, const struct api_type *type) {
  if (type->kind != API_OPAQUE) task_fail(&server->session->task, "The type %s has no fields.", type->name);
  return type;
}

SHARED void serve_fields(struct server_state *server) {
  const struct api_type *type = with_fields(server, server_type_named(server, server->words[0]));
  for (int k = 0; k < type->fields.count; k++) {
    server_print(
        task_text(&server->session->task, "%s %s", type->field_names[k], type->fields.items[k]->name));
  }
}

SHARED void serve_new(struct server_state *server) {
  struct run_session *session = server->session;
  const struct api_type *type = with_fields(server, server_type_named(server, server->words[1]));
  if (server->word_count - 2 != type->fields.count) {
    task_fail(&session->task, "The type %s has %d fields, but got %d.", type->name, type->fields.count,
              server->word_count - 2);
  }
  const union api_value *fields = server_arguments(server, type->fields, server->words + 2);
  session_check(session,
                type->join(session->ctx, &server_declare(server, server->words[0], type)->value, fields));
}

SHARED void serve_project(struct server_state *server) {
  struct run_session *session = server->session;
  const struct server_variable *whole = server_variable_named(server, server->words[1]);
  const struct api_type *type = with_fields(server, whole->type);
  for (int k = 0; k < type->fields.count; k++) {
    if (strcmp(type->field_names[k], server->words[2]) != 0) continue;
    struct server_variable *part = server_declare(server, server->words[0], type->fields.items[k]);
    session_check(session, type->projections[k](session->ctx, &part->value, &whole->value));
    return;
  }
  task_fail(&session->task, "The type %s has no field named \"%s\".", type->name, server->words[2]);
}

SHARED const struct server_command {
  // As the help shows it.
  const char *name, *operands;
  // How many words must follow the name, and whether more may.
  int least;
  bool takes_more;
  void (*serve)(struct server_state *);
} server_commands[] = {
    {"call", " ENTRY OUTPUT... INPUT...", 1, true, serve_call},
    {"restore", " FILE [VARIABLE TYPE]...", 1, true, serve_restore},
    {"store", " FILE VARIABLE...", 1, true, serve_store},
    {"free", " VARIABLE...", 0, true, serve_free},
    {"rename", " OLD NEW", 2, false, serve_rename},
    {"entry_points", "", 0, false, serve_entry_points},
    {"inputs", " ENTRY", 1, false, serve_inputs},
    {"outputs", " ENTRY", 1, false, serve_outputs},
    {"types", "", 0, false, serve_types},
    {"fields", " TYPE", 1, false, serve_fields},
    {"new", " VARIABLE TYPE VARIABLE...", 2, true, serve_new},
    {"project", " NEW VARIABLE FIELD", 3, false, serve_project},
    {"clear", "", 0, false, serve_clear},
    {"pause_profiling", "", 0, false, serve_pause_profiling},
    {"unpause_profiling", "", 0, false, serve_unpause_profiling},
    {"report", "", 0, false, serve_report},
    {"set_tuning_param", " NAME VALUE", 2, false, serve_set_tuning_param},
    {"tuning_params", " ENTRY", 1, false, serve_tuning_params},
    {"tuning_param_class", " NAME", 1, false, serve_tuning_param_class},
};
enum { SERVER_COMMAND_COUNT = sizeof server_commands / sizeof *server_commands };

#endif
