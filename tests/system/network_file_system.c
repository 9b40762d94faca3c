// For LD_PRELOAD: gives local files a habit of network file systems, which MOCK_FILE_SYSTEM names.
//   nfs     A name that was opened for writing keeps leading to that file (nfs(5), lookupcache).
//   smb     A lock bars reading and writing through all other descriptors (flock(2)).
//   nolock  There are no locks.
// Each call that the habit concerns prints a line, so a test can tell that the mock was in effect.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

enum { capacity = 256 };

static struct {
    char* path;
    int descriptor;
} lookups[capacity];

// The file on which each descriptor holds a lock.
static ino_t locks[capacity];

static int mocks(const char* habit) {
    const char* chosen = getenv("MOCK_FILE_SYSTEM");
    return chosen != NULL && strcmp(chosen, habit) == 0;
}

static ino_t inode_of(int descriptor) {
    struct stat status;
    return fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? status.st_ino : 0;
}

static int is_barred(int descriptor) {
    const ino_t inode = mocks("smb") ? inode_of(descriptor) : 0;
    for (int holder = 0; inode != 0 && holder < capacity; ++holder) {
        if (holder != descriptor && locks[holder] == inode) {
            errno = EACCES;
            return 1;
        }
    }
    return 0;
}

int open(const char* path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    const mode_t mode = (flags & O_CREAT) != 0 ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    if (!mocks("nfs") || (flags & (O_ACCMODE | O_CREAT)) != O_WRONLY) {
        return REAL(open)(path, flags, mode);
    }
    fprintf(stderr, "mock: lookup\n");
    int i = 0;
    while (i + 1 < capacity && lookups[i].path != NULL && strcmp(lookups[i].path, path) != 0) {
        ++i;
    }
    if (lookups[i].path == NULL) {
        lookups[i].path = strdup(path);
        lookups[i].descriptor = REAL(open)(path, flags);
    }
    return dup(lookups[i].descriptor);
}

int flock(int descriptor, int operation) {
    fprintf(stderr, "mock: flock\n");
    if (mocks("nolock")) {
        errno = ENOSYS;
        return -1;
    }
    const int result = REAL(flock)(descriptor, operation);
    if (result == 0 && descriptor < capacity) {
        locks[descriptor] = (operation & LOCK_EX) != 0 ? inode_of(descriptor) : 0;
    }
    return result;
}

int close(int descriptor) {
    if (descriptor >= 0 && descriptor < capacity) {
        locks[descriptor] = 0;
    }
    return REAL(close)(descriptor);
}

ssize_t read(int descriptor, void* bytes, size_t count) {
    return is_barred(descriptor) ? -1 : REAL(read)(descriptor, bytes, count);
}

ssize_t pread(int descriptor, void* bytes, size_t count, off_t offset) {
    return is_barred(descriptor) ? -1 : REAL(pread)(descriptor, bytes, count, offset);
}

ssize_t pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
    return is_barred(descriptor) ? -1 : REAL(pwrite)(descriptor, bytes, count, offset);
}
