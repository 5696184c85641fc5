// The server: it keeps one context, and carries out a command for each line of standard input.
//
// A reply ends with the line "%%% OK", which is also printed at the start. If the command failed, "%%%
// FAILURE" and the cause come before it.

#ifndef KENAZ_SERVER_H
#define KENAZ_SERVER_H

#include "run-start.h"
#include "server-commands.h"

// A word is what stands between blanks, or between quotation marks.
SHARED void server_split_line(struct server_state *server) {
  static const char blanks[] = " \t\n\v\f\r";
  struct task *task = &server->session->task;
  server->words = task_allocate(task, strlen(server->line) / 2 + 1, sizeof *server->words);
  server->word_count = 0;
  for (char *at = server->line; *(at += strspn(at, blanks));) {
    const bool quoted = *at == '"';
    server->words[server->word_count++] = at += quoted;
    at += strcspn(at, quoted ? "\"" : blanks);
    if (quoted && !*at) task_fail(task, "A quotation mark is not closed.");
    if (*at) *at++ = 0;
  }
}

SHARED void server_carry_out(void *state) {
  struct server_state *server = state;
  server_split_line(server);
  if (server->word_count-- == 0) return;
  const char *name = *server->words++;
  for (const struct server_command *command = server_commands;
       command < server_commands + SERVER_COMMAND_COUNT; command++) {
    if (strcmp(command->name, name) != 0) continue;
    if (server->word_count < command->least ||
        (server->word_count > command->least && !command->takes_more)) {
      task_fail(&server->session->task, "Expected: %s%s", name, command->operands);
    }
    command->serve(server);
    return;
  }
  task_fail(&server->session->task, "There is no command \"%s\". --help lists them.", name);
}

// Gives whether anyone is listening.
SHARED bool server_end_reply(void) { return puts("%%% OK") >= 0 && fflush(stdout) == 0; }

SHARED void server_loop(struct run_session *session) {
  struct server_state server = {.session = session};
  for (size_t room = 0; server_end_reply() && getline(&server.line, &room, stdin) >= 0;) {
    const bool succeeded = task_try(&session->task, server_carry_out, &server);
    if (!succeeded) {
      puts("%%% FAILURE");
      server_print(session->task.failure);
    }
    server_settle(&server, succeeded);
    session_end_task(session);
  }
  while (server.variables) server_drop(&server, &server.variables);
  free(server.line);
}

SHARED void act_as_server(struct run_session *session, const struct command_line *line) {
  if (option_text(line, "help")) {
    printf("Usage: %s [options]\n\nIt speaks Futhark's server protocol on standard input and "
           "output.\n\nCommands:\n",
           session->command);
    for (int k = 0; k < SERVER_COMMAND_COUNT; k++)
      printf("  %s%s\n", server_commands[k].name, server_commands[k].operands);
    putchar('\n');
    print_options(line);
    return;
  }
  session_configure(session, line);
  if (option_text(line, "print-params")) {
    print_tuning_params(NULL);
  } else if (!answer_device_options(session, line)) {
    session_open(session);
    // Clients read nothing else, so a log on standard error would fill its pipe.
    kenaz_context_set_logging_file(session->ctx, stdout);
    server_loop(session);
  }
}

SHARED int server_main(const struct api_program *program, char **argv) {
  return run_to_exit_code(program, AS_SERVER, argv, act_as_server);
}

#endif
