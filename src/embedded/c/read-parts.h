// Takes the packing off an input: gzip, and the zip archive that a .npz file is.

#ifndef KENAZ_READ_PARTS_H
#define KENAZ_READ_PARTS_H

#include "read-gzip.h"
#include "read-npy.h"
#include "read-zip.h"

// A plain input, or one file of an archive.
struct data_part {
  struct data_source source;
  // In an archive, the name under which NumPy saved the array. Elsewhere it has no bytes.
  struct byte_span key;
};

struct data_parts {
  struct data_part *items;
  size_t count;
};

// The packings that are not taken off. The first two count inside another packing.
SHARED const char *unread_packing(const struct data_source *source) {
  static const char *const marks[][2] = {
      {"gzip", GZIP_MARK}, {"zip", ZIP_FILE_HEADER},     {"bzip2", "BZh"},
      {"xz", "\3757zXZ"},  {"zstd", "\x28\xb5\x2f\xfd"}, {"7-Zip", "7z\xbc\xaf"}};
  for (size_t k = 0; k < sizeof marks / sizeof *marks; k++) {
    if (span_starts(source->input, 0, marks[k][1])) return marks[k][0];
  }
  // A tar file starts with a path and zeros, and its mark comes later.
  const bool is_tar = span_at(source->input, 256) == 0 && span_starts(source->input, 257, "ustar");
  return is_tar && !starts_binary_value(source) && !starts_npy_value(source) ? "tar" : NULL;
}

SHARED struct data_source open_plain_source(struct task *task, struct byte_span input, const char *name) {
  const struct data_source source = source_open(task, input, name);
  const char *packing = unread_packing(&source);
  if (!packing) return source;
  if (source.recoded)
    source_fail(&source, 0, "an archive has been spoilt by conversion to text: pass its own bytes");
  task_fail(task, "%s, byte 0: this is packed with %s: extract it first.", name, packing);
}

// Not so are folders, and the notes that macOS adds to an archive.
SHARED bool is_data_path(struct byte_span path) {
  for (size_t at = 0; at < path.length; at++) {
    if (at > 0 && path.bytes[at - 1] != '/') continue;
    if (span_starts(path, at, "__MACOSX/") || span_is(span_from(path, at), ".DS_Store")) return false;
  }
  return !span_ends(path, "/");
}

// `numpy.savez` names its positional arguments arr_0 and so on, but stores them after its keywords.
SHARED double position_in_savez(struct byte_span path) {
  const size_t end = past_digits(path, 4);
  if (!span_starts(path, 0, "arr_") || end == 4 || !span_is(span_from(path, end), ".npy")) return 0x1p53 - 1;
  double position = 0;
  for (size_t at = 4; at < end; at++) position = 10 * position + (path.bytes[at] - '0');
  return position;
}

SHARED int zip_by_position_in_savez(const void *a, const void *b) {
  const double first = position_in_savez(((const struct zip_file *)a)->path);
  const double second = position_in_savez(((const struct zip_file *)b)->path);
  return first == second ? zip_by_index(a, b) : first < second ? -1 : 1;
}

SHARED struct data_part open_archived_part(struct task *task, const struct zip_file *file,
                                           const char *archive) {
  const char *name = task_text(task, "%s (%s)", archive, quote_whole(task, file->path));
  struct data_part part = {open_plain_source(task, file->contents, name), file->path};
  if (!span_ends(part.key, ".npy")) return part;
  part.key.length -= strlen(".npy");
  // Read as text, it would have no values, and the arrays after it would each move up a place.
  if (source_peek(&part.source) < 0) source_fail(&part.source, 0, "this .npy file is empty");
  return part;
}

// The parts of the input, in the order in which their values count. An archive may have none.
SHARED struct data_parts open_data_parts(struct task *task, struct byte_span input, const char *name) {
  if (span_starts(input, 0, GZIP_MARK)) {
    input = gzip_expand(task, input, name);
    name = task_text(task, "%s (expanded)", name);
  }
  if (!starts_zip(input)) {
    struct data_part *only = task_zeros(task, 1, sizeof *only);
    only->source = open_plain_source(task, input, name);
    return (struct data_parts){only, 1};
  }
  const struct zip_directory directory = zip_expand(task, input, name);
  zip_sort(directory, zip_by_position_in_savez);
  struct data_parts parts = {task_allocate(task, directory.count, sizeof *parts.items), 0};
  for (size_t k = 0; k < directory.count; k++) {
    const struct zip_file *file = &directory.files[k];
    if (is_data_path(file->path)) parts.items[parts.count++] = open_archived_part(task, file, name);
  }
  return parts;
}

#endif
