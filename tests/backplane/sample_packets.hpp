#pragma once

#include "hex.hpp"

/// Real IPv4 packets. tshark finds their checksums good, and the fields that the tests expect.
namespace dsb::backplane::samples {

// clang-format off
inline const auto tcp_syn = from_hex(
    "4510003c12344000400614760a0000010a000002"
    "c0000050fffffff000000000a002faf078670000020405b40402080a000000640000000001030307");
inline const auto tcp_sack = from_hex(
    "4510003912344000400614790a0000010a000002"
    "c0000050fffffff0000000078018faf05aea00000101050a000003e8000007d068656c6c6f");
inline const auto udp = from_hex(
    "4510001f12344000401114880a0000010a000002"
    "13880009000b13e2616263");
inline const auto icmp_with_ip_options = from_hex(
    "461000201234400040017f920a0000010a000002"
    "940400000800f7fd00010001");
// clang-format on

}  // namespace dsb::backplane::samples
