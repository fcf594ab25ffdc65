/* fftfit: the largest FFT grid that fits in your memory and transforms fast.
 *
 * A function that returns int gives 0 on success. Otherwise it gives 2, leaves its result as it was,
 * and fftfit_last_error() says why. A null pointer is such an error. Any thread may call these. */

#ifndef FFTFIT_H
#define FFTFIT_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The largest fast n at which `arrays` complex double arrays of n^dims points fit in ram_bytes,
 * together with the FFT's workspace, the process itself and a margin. */
int fftfit_plan_grid(uint64_t ram_bytes, uint32_t arrays, uint32_t dims, uint64_t *n);

/* The N of `fftfit plan`, with options such as "ram=256G arrays=12 dims=3 real". Without ram, the
 * memory available to this process is detected. With "reserve=none", only the arrays count. */
int fftfit_plan(const char *options, uint64_t *n);

/* The bytes that this process can still allocate and touch. */
int fftfit_available_memory(uint64_t *bytes);

/* The nearest 11-smooth length at or above n, and at or below it. 0 if there is none. */
uint64_t fftfit_next_fast_len(uint64_t n);
uint64_t fftfit_prev_fast_len(uint64_t n);

/* Why this thread's last call failed, and its warnings, one per line. Each is "" if there is none,
 * and is valid until the thread next calls one of the functions above. */
const char *fftfit_last_error(void);
const char *fftfit_last_warnings(void);

#ifdef __cplusplus
}
#endif

#endif
