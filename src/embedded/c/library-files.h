// Whole files, and binaries that are sealed: drivers crash on one that is damaged, so it must never reach
// them.

#ifndef KENAZ_LIBRARY_FILES_H
#define KENAZ_LIBRARY_FILES_H

#include "library-text.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

// It follows the binary. The key says what that was built from.
struct seal {
  uint64_t key, checksum;
};

#define FIRST_HASH UINT64_C(0xcbf29ce484222325)

SHARED uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t count) {
  for (size_t k = 0; k < count; k++)
    hash = (hash ^ ((const unsigned char *)bytes)[k]) * UINT64_C(0x100000001b3);
  return hash;
}

SHARED uint64_t hash_string(uint64_t hash, const char *string) {
  return hash_bytes(hash, string, strlen(string) + 1);
}

// The contents and then a zero, for the caller to free. Gives NULL and sets errno on failure.
SHARED char *whole_file(const char *path, size_t *length) {
  enum { PIECE_BYTES = 1 << 16 };
  FILE *file = fopen(path, "rb");
  if (!file) return NULL;
  struct rope rope = {0};
  while (!feof(file) && !ferror(file) && rope_reserve(&rope, PIECE_BYTES))
    rope.length += fread(rope.chars + rope.length, 1, PIECE_BYTES, file);
  const int reason = ferror(file) ? errno : ENOMEM;
  rope.failed = rope.failed || ferror(file);
  fclose(file);
  *length = rope.length;
  char *contents = rope_finish(&rope);
  errno = reason;
  return contents;
}

// Closes the file. `seal` may be NULL.
SHARED bool fill_file(FILE *file, const void *bytes, size_t count, const struct seal *seal) {
  if (!file) return false;
  const bool written =
      fwrite(bytes, 1, count, file) == count && (!seal || fwrite(seal, sizeof *seal, 1, file) == 1);
  return fclose(file) == 0 && written;
}

// By way of a new file, so that another process reads either the old contents or these.
SHARED bool replace_file(const char *path, const void *bytes, size_t count, const struct seal *seal) {
  struct stat about;
  // Renaming would put a file in the place of a link, or of /dev/null.
  if (lstat(path, &about) == 0 && !S_ISREG(about.st_mode))
    return fill_file(fopen(path, "wb"), bytes, count, seal);
  struct rope rope = {0};
  rope_add(&rope, "%s.XXXXXX", path);
  char *temporary = rope_finish(&rope);
  const int descriptor = temporary ? mkstemp(temporary) : -1;
  FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
  if (descriptor >= 0 && !file) close(descriptor);
  const bool replaced = fill_file(file, bytes, count, seal) && rename(temporary, path) == 0;
  if (descriptor >= 0 && !replaced) unlink(temporary);
  free(temporary);
  return replaced;
}

SHARED struct seal seal_for(uint64_t key, const void *binary, size_t length) {
  return (struct seal){key, hash_bytes(FIRST_HASH, binary, length)};
}

// The length of the binary in a file's contents, or 0 unless it is whole and has this key.
SHARED size_t sealed_length(uint64_t key, const char *contents, size_t length) {
  if (length <= sizeof(struct seal)) return 0;
  length -= sizeof(struct seal);
  const struct seal seal = seal_for(key, contents, length);
  return memcmp(&seal, contents + length, sizeof seal) == 0 ? length : 0;
}

#endif
