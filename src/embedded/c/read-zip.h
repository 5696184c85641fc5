// A zip archive is its files, each after a header; a directory of them; and an end record that finds the
// directory. Only the directory is trusted for sizes, as a writer that cannot seek leaves them out of the
// headers.
//
// Zip64 adds a wider end record, a locator that finds it, and an extra field for the numbers of each file.

#ifndef KENAZ_READ_ZIP_H
#define KENAZ_READ_ZIP_H

#include "read-inflate.h"

#define ZIP_FILE_HEADER "PK\3\4"
#define ZIP_DIRECTORY_ENTRY "PK\1\2"
#define ZIP_END "PK\5\6"
#define ZIP_WIDE_END "PK\6\6"
#define ZIP_LOCATOR "PK\6\7"
enum { ZIP_HEADER_LENGTH = 30, ZIP_END_LENGTH = 22, ZIP_LOCATOR_LENGTH = 20, ZIP_LONGEST_COMMENT = 0xffff };
enum { ZIP_STORED = 0, ZIP_ENCRYPTED = 1, ZIP_WIDE_FIELD = 1 };

struct zip_file {
  struct byte_span path, contents;
  // Its place in the directory.
  size_t index;
  uint64_t flags, method, checksum, packed_size, size;
  // Where it lies in the archive, from its header to the end of its data.
  uint64_t offset, end;
};

struct zip_directory {
  uint64_t start, end;
  struct zip_file *files;
  size_t count;
};

SHARED bool starts_zip(struct byte_span input) {
  return span_starts(input, 0, ZIP_FILE_HEADER) || span_starts(input, 0, ZIP_END);
}

// Moves to `at`, and past the four bytes there.
SHARED bool zip_has_mark(struct packed_input *input, uint64_t at, const char *mark) {
  input->at = at;
  return span_is(packed_take(input, 4), mark);
}

// The end record is followed only by a comment, whose length is its last field.
SHARED uint64_t zip_find_end(struct packed_input *input) {
  const size_t length = input->span.length;
  for (size_t comment = 0; comment <= ZIP_LONGEST_COMMENT && ZIP_END_LENGTH + comment <= length; comment++) {
    const size_t at = length - comment - ZIP_END_LENGTH;
    if (!zip_has_mark(input, at, ZIP_END)) continue;
    input->at = at + ZIP_END_LENGTH - 2;
    if (packed_number(input, 2) == comment) return at;
  }
  input->at = length;
  packed_fail(input, "the archive is cut off, or something follows it: it does not end with its directory");
}

// Gives the number of files that the end record claims.
SHARED uint64_t zip_find_directory(struct packed_input *input, struct zip_directory *directory) {
  uint64_t end = zip_find_end(input);
  const bool wide = end >= ZIP_LOCATOR_LENGTH && zip_has_mark(input, end - ZIP_LOCATOR_LENGTH, ZIP_LOCATOR);
  if (wide) {
    packed_take(input, 4); // the disk
    end = packed_number(input, 8);
    if (!zip_has_mark(input, end, ZIP_WIDE_END)) packed_damaged(input, "its zip64 record is missing");
  }
  // Versions and what concerns archives on several disks come first.
  input->at = end + (wide ? 32 : 10);
  const uint64_t count = packed_number(input, wide ? 8 : 2);
  const uint64_t length = packed_number(input, wide ? 8 : 4);
  const uint64_t start = packed_number(input, wide ? 8 : 4);
  if (start > end || length != end - start)
    packed_damaged(input, "its directory is out of place, as when two are joined");
  directory->start = start;
  directory->end = end;
  return count;
}

// Moves into the zip64 field among the extra fields that reach to `end`.
SHARED void zip_enter_wide_field(struct packed_input *input, uint64_t end) {
  while (input->at < end) {
    const uint64_t kind = packed_number(input, 2);
    const uint64_t length = packed_number(input, 2);
    if (kind == ZIP_WIDE_FIELD) return;
    packed_take(input, length);
  }
  packed_damaged(input, "a file's zip64 sizes are missing");
}

SHARED void zip_read_listing(struct packed_input *input, struct zip_file *file) {
  if (!zip_has_mark(input, input->at, ZIP_DIRECTORY_ENTRY))
    packed_damaged(input, "its directory holds something other than files");
  packed_take(input, 4); // versions
  file->flags = packed_number(input, 2);
  file->method = packed_number(input, 2);
  packed_take(input, 4); // the time
  file->checksum = packed_number(input, 4);
  file->packed_size = packed_number(input, 4);
  file->size = packed_number(input, 4);
  const uint64_t path_length = packed_number(input, 2);
  const uint64_t extra_length = packed_number(input, 2);
  const uint64_t comment_length = packed_number(input, 2);
  packed_take(input, 8); // the disk and attributes
  file->offset = packed_number(input, 4);
  file->path = utf8_repaired(input->task, packed_take(input, path_length));
  const uint64_t extra_end = input->at + extra_length;
  uint64_t *const numbers[] = {&file->size, &file->packed_size, &file->offset};
  for (int k = 0, widened = 0; k < 3; k++) {
    if (*numbers[k] != UINT32_MAX) continue;
    if (widened++ == 0) zip_enter_wide_field(input, extra_end);
    *numbers[k] = packed_number(input, 8);
  }
  input->at = extra_end + comment_length;
}

SHARED struct zip_directory zip_read_directory(struct packed_input *input) {
  struct zip_directory directory = {0};
  const uint64_t claimed = zip_find_directory(input, &directory);
  size_t room = 4;
  double size = 0, packed_size = 0;
  directory.files = task_allocate(input->task, room, sizeof *directory.files);
  for (input->at = directory.start; input->at < directory.end; directory.count++) {
    if (directory.count == room)
      directory.files = task_resize(input->task, directory.files, room *= 2, sizeof *directory.files);
    struct zip_file *file = &directory.files[directory.count];
    file->index = directory.count;
    zip_read_listing(input, file);
    size += (double)file->size;
    packed_size += (double)file->packed_size;
  }
  if (directory.count != claimed) {
    packed_damaged(input, "its directory lists %zu of %s files", directory.count,
                   describe_magnitude(input->task, (double)claimed));
  }
  input->at = directory.start;
  if (size > (double)DATA_MOST_BYTES) {
    packed_fail(input, "the archive expands to %s bytes, past " DATA_LIMIT,
                describe_magnitude(input->task, size));
  }
  if (packed_size > (double)directory.start) packed_damaged(input, "its files claim more bytes than it has");
  return directory;
}

INLINE int compare_numbers(uint64_t a, uint64_t b) { return (a > b) - (a < b); }

SHARED int compare_spans(struct byte_span a, struct byte_span b) {
  return a.length == b.length ? memcmp(a.bytes, b.bytes, a.length) : compare_numbers(a.length, b.length);
}

SHARED int zip_by_index(const void *a, const void *b) {
  return compare_numbers(((const struct zip_file *)a)->index, ((const struct zip_file *)b)->index);
}

SHARED int zip_by_offset(const void *a, const void *b) {
  return compare_numbers(((const struct zip_file *)a)->offset, ((const struct zip_file *)b)->offset);
}

SHARED int zip_by_path(const void *a, const void *b) {
  const int order = compare_spans(((const struct zip_file *)a)->path, ((const struct zip_file *)b)->path);
  return order ? order : zip_by_index(a, b);
}

SHARED void zip_sort(struct zip_directory directory, int (*order)(const void *, const void *)) {
  qsort(directory.files, directory.count, sizeof *directory.files, order);
}

// Appending to an archive adds a second file of the same name, and tools disagree on which one counts.
SHARED void zip_check_distinct(struct packed_input *input, struct zip_directory directory) {
  const struct zip_file *first = NULL;
  zip_sort(directory, zip_by_path);
  for (size_t k = 1; k < directory.count; k++) {
    const struct zip_file *file = &directory.files[k];
    if (compare_spans(file[-1].path, file->path) == 0 && (!first || file->index < first->index)) first = file;
  }
  if (first)
    packed_fail(input, "the archive has more than one file named %s", quote_whole(input->task, first->path));
  zip_sort(directory, zip_by_index);
}

// A file's sizes may follow its data, but they take less room than a header. A wider gap is a lost file.
SHARED void zip_check_none_unlisted(struct packed_input *input, struct zip_directory directory) {
  zip_sort(directory, zip_by_offset);
  for (size_t k = 0; k <= directory.count; k++) {
    input->at = k == 0 ? 0 : directory.files[k - 1].end;
    const uint64_t next = k < directory.count ? directory.files[k].offset : directory.start;
    if (next >= input->at + ZIP_HEADER_LENGTH)
      packed_damaged(input, "it holds data that its directory does not list");
  }
  zip_sort(directory, zip_by_index);
}

SHARED bool zip_read_contents(struct packed_input *input, struct zip_file *file) {
  if (file->method == ZIP_STORED) {
    file->contents = packed_take(input, file->size);
    return true;
  }
  struct inflated output = {task_allocate(input->task, (size_t)file->size, 1), file->size, file->size, 0};
  file->contents = (struct byte_span){output.bytes, (size_t)file->size};
  return inflate_stream(input, &output) && output.length == file->size;
}

SHARED void zip_extract(struct packed_input *input, struct zip_file *file) {
  const char *path = quote_whole(input->task, file->path);
  if (!zip_has_mark(input, file->offset, ZIP_FILE_HEADER))
    packed_damaged(input, "%s is not where it is listed", path);
  if (file->flags & ZIP_ENCRYPTED) packed_fail(input, "%s is encrypted: extract it first", path);
  if (file->method != ZIP_STORED && file->method != DEFLATE_METHOD) {
    packed_fail(input, "%s is neither stored nor deflated, but packed by method %d: extract it first", path,
                (int)file->method);
  }
  packed_take(input, 22); // what the directory has already said
  const uint64_t path_length = packed_number(input, 2);
  const uint64_t extra_length = packed_number(input, 2);
  if (compare_spans(utf8_repaired(input->task, packed_take(input, path_length)), file->path) != 0) {
    packed_damaged(input, "%s has another name in its header", path);
  }
  packed_take(input, extra_length);
  file->end = input->at + file->packed_size;
  if (!zip_read_contents(input, file) || input->at != file->end)
    packed_damaged(input, "%s is not of the size that is listed", path);
  if (packed_checksum(file->contents) != file->checksum) packed_damaged(input, "%s fails its checksum", path);
}

// The files of an archive, in the order of its directory.
SHARED struct zip_directory zip_expand(struct task *task, struct byte_span archive, const char *name) {
  struct packed_input input = {.task = task, .name = name, .format = "archive", .span = archive};
  const struct zip_directory directory = zip_read_directory(&input);
  zip_check_distinct(&input, directory);
  for (size_t k = 0; k < directory.count; k++) zip_extract(&input, &directory.files[k]);
  zip_check_none_unlisted(&input, directory);
  return directory;
}

#endif
