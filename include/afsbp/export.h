#ifndef AFSBP_EXPORT_H
#define AFSBP_EXPORT_H

/* A program may define AFSBP_API_0_1. Each function that release 0.1 did not overload then stays a
 * single one, which can be passed by its bare name. find_package(afsbp 0.1) does so. */

/* The library is built with hidden visibility; this marks what it exports. */
#define AFSBP_API __attribute__((visibility("default")))

#endif
