// The server's variables, and the words of the command that it is carrying out.

#ifndef KENAZ_SERVER_STATE_H
#define KENAZ_SERVER_STATE_H

#include "run-session.h"

struct server_variable {
  struct server_variable *next;
  const struct api_type *type;
  union api_value value;
  // Made by the present command, and so dropped if that fails.
  bool tentative;
  char name[];
};

struct server_state {
  struct run_session *session;
  // The newest first.
  struct server_variable *variables;
  char *line;
  // The words after the command's name.
  char **words;
  int word_count;
};

// A line that began like one of the protocol's marks would end the reply.
SHARED void server_print(const char *text) {
  for (const char *at = text; *at; at++) {
    if ((at == text || at[-1] == '\n') && !strncmp(at, "%%%", 3)) putchar(' ');
    putchar(*at);
  }
  putchar('\n');
}

// Where the list points to the variable, or else its end.
SHARED struct server_variable **server_link_to(struct server_state *server, const char *name) {
  struct server_variable **link = &server->variables;
  while (*link && strcmp((*link)->name, name) != 0) link = &(*link)->next;
  return link;
}

SHARED struct server_variable *server_variable_named(struct server_state *server, const char *name) {
  struct server_variable *variable = *server_link_to(server, name);
  if (!variable || variable->tentative)
    task_fail(&server->session->task, "There is no variable named \"%s\".", name);
  return variable;
}

// A variable with no value yet. The name is claimed before the work, which is not wasted if it is taken.
SHARED struct server_variable *server_declare(struct server_state *server, const char *name,
                                              const struct api_type *type) {
  struct task *task = &server->session->task;
  if (*server_link_to(server, name)) task_fail(task, "There is already a variable named \"%s\".", name);
  struct server_variable *variable = calloc(1, sizeof *variable + strlen(name) + 1);
  if (!variable) task_escape(task, "Out of memory.");
  variable->next = server->variables;
  variable->type = type;
  variable->tentative = true;
  memcpy(variable->name, name, strlen(name));
  return server->variables = variable;
}

// The variable takes the value over.
SHARED void server_assign(struct server_variable *variable, union api_value *value) {
  variable->value = *value;
  value->pointer = NULL;
}

SHARED void server_drop(struct server_state *server, struct server_variable **link) {
  struct server_variable *variable = *link;
  if (!variable) return;
  *link = variable->next;
  session_release(server->session, variable->type, &variable->value);
  free(variable);
}

// A command that fails leaves no variable behind.
SHARED void server_settle(struct server_state *server, bool succeeded) {
  while (!succeeded && server->variables && server->variables->tentative)
    server_drop(server, &server->variables);
  for (struct server_variable *made = server->variables; made && made->tentative; made = made->next)
    made->tentative = false;
}

// The values of the named variables, which must be of these types.
SHARED union api_value *server_arguments(struct server_state *server, struct api_types types, char **names) {
  struct task *task = &server->session->task;
  union api_value *values = task_allocate(task, (size_t)types.count, sizeof *values);
  for (int k = 0; k < types.count; k++) {
    const struct server_variable *variable = server_variable_named(server, names[k]);
    if (variable->type != types.items[k]) {
      task_fail(task, "Expected type %s, but \"%s\" has type %s.", types.items[k]->name, names[k],
                variable->type->name);
    }
    values[k] = variable->value;
  }
  return values;
}

SHARED const struct api_type *server_type_named(struct server_state *server, const char *name) {
  const struct api_types types = server->session->program->types;
  for (int k = 0; k < types.count; k++) {
    if (!strcmp(types.items[k]->name, name)) return types.items[k];
  }
  task_fail(&server->session->task, "There is no type named \"%s\".", name);
}

// By its own name, or else by one that it is exported under, such as Futhark's default of "main".
SHARED const struct api_entry *server_entry_named(struct server_state *server, const char *name) {
  const struct api_entry *entry = entry_with_name(server->session->program, name);
  if (entry || (entry = entry_exported_as(server->session->program, name))) return entry;
  task_fail(&server->session->task, "There is no entry point named \"%s\".", name);
}

#endif
