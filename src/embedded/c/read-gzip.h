// A gzip file is one or more members, each a header, deflated data, and that data's checksum and length.

#ifndef KENAZ_READ_GZIP_H
#define KENAZ_READ_GZIP_H

#include "read-inflate.h"

#define GZIP_MARK "\x1f\x8b"

SHARED void gzip_skip_string(struct packed_input *input) {
  while (packed_number(input, 1) != 0) continue;
}

SHARED void gzip_skip_header(struct packed_input *input) {
  enum { HAS_CHECKSUM = 2, HAS_EXTRA = 4, HAS_NAME = 8, HAS_COMMENT = 16, RESERVED_FLAGS = 0xe0 };
  const uint8_t *header = packed_take(input, 10).bytes;
  const int method = header[2], flags = header[3];
  if (method != DEFLATE_METHOD || (flags & RESERVED_FLAGS))
    packed_damaged(input, "a header has an unknown method or flag");
  if (flags & HAS_EXTRA) packed_take(input, packed_number(input, 2));
  if (flags & HAS_NAME) gzip_skip_string(input);
  if (flags & HAS_COMMENT) gzip_skip_string(input);
  if (flags & HAS_CHECKSUM) packed_take(input, 2);
}

// Tools that write whole blocks add zeros, and shells add a line end.
INLINE bool is_gzip_padding(int byte) { return byte == 0 || byte == '\n' || byte == '\r'; }

// Expands as much as fits, and gives whether all of that has the right checksum.
SHARED bool gzip_read_members(struct packed_input *input, struct inflated *output) {
  bool intact = true;
  output->bytes = task_allocate(input->task, (size_t)output->room, 1);
  output->length = 0;
  for (input->at = 0; input->at < input->span.length;) {
    if (!span_starts(input->span, (size_t)input->at, GZIP_MARK))
      packed_fail(input, "what follows the gzip data is not gzip");
    gzip_skip_header(input);
    const uint64_t start = output->length;
    if (!inflate_stream(input, output)) packed_fail(input, "the gzip file expands past " DATA_LIMIT);
    const uint64_t checksum = packed_number(input, 4), length = output->length - start;
    if (packed_number(input, 4) != length)
      packed_damaged(input, "its data is not of the length that it records");
    if (output->length <= output->room) {
      intact &= packed_checksum((struct byte_span){output->bytes + start, (size_t)length}) == checksum;
    }
    while (is_gzip_padding(span_at(input->span, (size_t)input->at))) input->at++;
  }
  return intact;
}

// The last member's length ends the file, and most files have just one. Data that claims to expand very much
// is measured before it gets memory.
SHARED uint64_t gzip_likely_length(struct packed_input *input) {
  const uint64_t trusted_ratio = 32;
  input->at = input->span.length < 4 ? 0 : input->span.length - 4;
  const uint64_t length = packed_number(input, 4);
  return length <= trusted_ratio * input->span.length && length <= DATA_MOST_BYTES ? length : 0;
}

// The data of all the members, joined.
SHARED struct byte_span gzip_expand(struct task *task, struct byte_span file, const char *name) {
  struct packed_input input = {.task = task, .name = name, .format = "gzip file", .span = file};
  struct inflated output = {.room = gzip_likely_length(&input), .limit = DATA_MOST_BYTES};
  bool intact = gzip_read_members(&input, &output);
  if (output.length > output.room) {
    task_release(task, output.bytes);
    output.room = output.length;
    intact = gzip_read_members(&input, &output);
  }
  if (!intact) packed_damaged(&input, "its data fails its checksum");
  return (struct byte_span){output.bytes, (size_t)output.length};
}

#endif
