/* Messages over the simulated network, for a program that has no packets: an application.
 *
 * It reads: open, then send, step and receive in a loop, finish, close. A network belongs to one thread.
 *
 * As in dsb.h, every error ends the run and sticks, so only the calls that steer a loop need checking.
 */
#ifndef DSB_NETWORK_H
#define DSB_NETWORK_H

#include "dsb/dsb.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct dsb_network dsb_network;

/* ---- Life cycle ---- */

/* Asked a few times a second while a call waits for a run that this process started. Not 0 ends the run. */
typedef int (*dsb_interrupted_fn)(void);

/* Starts a run, of which this process is an application. `scenario` is a path, or JSON text if it begins with "{".
 * `options` are those of `dsb run`, and "--application NAME", ended by NULL. They and `interrupted` may be NULL.
 *
 * A process that `dsb run` started as an application joins that run instead, and needs no `scenario`.
 * Returns NULL only when out of memory. */
DSB_API dsb_network* dsb_network_open(const char* scenario, const char* const* options, dsb_interrupted_fn interrupted);

/* Runs a scenario to its end without taking part. The network has finished: read its results or error, and close it. */
DSB_API dsb_network* dsb_simulate(const char* scenario, const char* const* options, dsb_interrupted_fn interrupted);

/* Sends no more, and waits for the end of the run. What still arrives counts in the results. */
DSB_API dsb_status dsb_network_finish(dsb_network* network);

/* The text of results.json, once a run that this process started has finished. Else NULL. */
DSB_API const char* dsb_network_results(const dsb_network* network);

/* Ends the run for a reason of the application's own. */
DSB_API void dsb_network_fail(dsb_network* network, const char* reason);

/* DSB_OK and "", or the error that ended the run and its message. */
DSB_API dsb_status dsb_network_error(const dsb_network* network);
DSB_API const char* dsb_network_error_message(dsb_network* network);

/* Frees the network, ends all that it started, and returns the exit status for the process: 0 finished, 1 failed,
 * 2 refused. An error whose message nobody has seen goes to standard error. */
DSB_API int dsb_network_close(dsb_network* network);

/* ---- The scenario ---- */

/* The application's name, the seed and the stop time. The other fields are 0. */
DSB_API const dsb_run* dsb_network_run(const dsb_network* network);
/* The names of its hosts, from 0 in the order of the scenario's nodes; NULL past the last. */
DSB_API const char* dsb_network_host(const dsb_network* network, uint32_t index);

/* ---- Time and messages ---- */

enum {
  DSB_UDP = 0,
  DSB_TCP = 1,
  DSB_REPORT_LOSS = 2 /* If it is dropped, or its connection fails, it comes back to the sender as `lost`. */
};

/* As a destination: every host that hears the source in its ad hoc cell. Each gets the message under its own name. */
#define DSB_BROADCAST "*"

/* Sends a message now, from one of this application's hosts to any application's. It takes `size` bytes on the network,
 * or if that is 0, `data_size`. Returns its id, which counts this application's messages from 0, or -1. */
DSB_API int64_t dsb_network_send(dsb_network* network, const char* source, const char* destination, const void* data,
                                 size_t data_size, uint64_t size, unsigned flags);

/* These two wait, and return DSB_DONE if the run is over and nothing has arrived. Then receive until NULL. */

/* Goes on to the first arrival, or to `until`. */
DSB_API dsb_status dsb_network_step(dsb_network* network, dsb_time until);
/* Goes on to exactly `until`, with every arrival up to and including it. */
DSB_API dsb_status dsb_network_advance(dsb_network* network, dsb_time until);

DSB_API dsb_time dsb_network_now(const dsb_network* network);

/* Later versions may add fields at the end. */
typedef struct dsb_message {
  dsb_time time; /* When it reached the application. */
  dsb_time sent_at;
  int64_t id;         /* As its sender's dsb_network_send returned. */
  const char* source; /* This and `destination` last until dsb_network_close. */
  const char* destination;
  const void* data;
  uint64_t data_size;
  uint64_t size;
  uint32_t flags; /* DSB_UDP or DSB_TCP. */
  uint32_t lost;  /* 1 for this application's own message, back without its data. */
} dsb_message;

/* The next arrival of the last step, or NULL. It lasts until the next step. */
DSB_API const dsb_message* dsb_network_receive(dsb_network* network);

/* ---- Commands ----
 *
 * Each takes effect one hand-over from now, in turn with this application's messages. */

/* Puts the radios of one of this application's hosts at a place, in metres. They rest there until the next move. */
DSB_API dsb_status dsb_network_move(dsb_network* network, const char* host, double x, double y, double z);
/* Switches them on, or with 0 off. A radio that is off hears nothing, and drops what it has or gets to send. */
DSB_API dsb_status dsb_network_switch_radio(dsb_network* network, const char* host, int on);

/* DSB_ONE_WAY changes only the direction from the first node to the second. */
enum { DSB_SET_UP = 1, DSB_SET_RATE = 2, DSB_SET_DELAY = 4, DSB_SET_LOSS = 8, DSB_SET_WEIGHT = 16, DSB_ONE_WAY = 32 };

/* Callers allocate it, so it will never grow. */
typedef struct dsb_link_change {
  uint32_t flags; /* Which of the rest count. */
  uint32_t up;
  uint64_t rate_bps;
  dsb_time delay; /* No less than the least that the scenario gives the link. */
  double loss;
  double weight;
} dsb_link_change;

/* Changes every link between two nodes, as an entry of the scenario's "changes" for one hand-over from now would. */
DSB_API dsb_status dsb_network_change_link(dsb_network* network, const char* from, const char* to,
                                           const dsb_link_change* change);

#ifdef __cplusplus
}
#endif

#endif
