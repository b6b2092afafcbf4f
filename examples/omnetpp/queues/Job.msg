message Job
{
    int visits;
    simtime_t enteredSite;
}
