packet Datagram
{
    uint32_t destination;
    int timeToLive = 64;
}
