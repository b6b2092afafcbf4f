/* An application in C: answers each request with its text in capitals, by the transport that it came by. */

#include <ctype.h>
#include <dsb/network.h>

int main(void) {
  dsb_network* network = dsb_network_open(NULL, NULL, NULL);
  while (dsb_network_step(network, DSB_NEVER) == DSB_OK) {
    for (const dsb_message* request; (request = dsb_network_receive(network)) != NULL;) {
      const unsigned char* text = request->data;
      char reply[256];
      size_t size = 0;
      for (; size < request->data_size && size < sizeof reply; ++size) reply[size] = (char)toupper(text[size]);
      dsb_network_send(network, request->destination, request->source, reply, size, 0, request->flags);
    }
  }
  dsb_network_finish(network);
  return dsb_network_close(network);
}
