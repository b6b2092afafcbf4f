@property[item](type=string; usage=field);

enum Colour { RED = 1; GREEN = 2; }

struct Point
{
    double x;
    short y;
}

class Route extends cObject
{
    string via;
    Point stops[];
}

packet Frame
{
    int sequence;
}

packet Rich extends Frame
{
    bool flag;
    char letter;
    unsigned char octet;
    long balance;
    uint64_t token;
    float ratio;
    double share = 0.5;
    simtime_t deadline;
    string note;
    Colour colour @editable;
    int shade @enum(Colour);
    int fixed[3];
    string words[];
    Point position;
    Route route;
    cObject *pointer;
}

message Order
{
    int quantity @item(trade.quantity);
    string good;
}

packet Header
{
    int source;
    int destination;
    int sourcePort;
    int destinationPort;
    uint8_t data[];
}

message Painted
{
    Colour colour;
}

message Sealed
{
    cQueue contents;
}
