#ifndef AFSBP_EXPORT_H
#define AFSBP_EXPORT_H

/* The library is built with hidden visibility; this marks what it exports. */
#define AFSBP_API __attribute__((visibility("default")))

#endif
