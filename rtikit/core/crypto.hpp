#pragma once

#include <array>
#include <span>
#include <string>

#include "rtikit/types.hpp"

/// Hashes and random bytes, from libsodium.
namespace dsb::rtikit {

using Hash = std::array<unsigned char, 32>;

/// Must precede any other call of libsodium. The functions here see to that themselves.
void start_sodium();

/// BLAKE2b.
Hash hash_of(ByteView bytes);
/// HMAC-SHA-512-256.
Hash authenticate(const Hash& key, ByteView bytes);
/// Compares in constant time, so that the time does not tell where they differ.
bool same_hash(const Hash& left, const Hash& right);

void fill_at_random(std::span<unsigned char> bytes);
std::string hexadecimal(std::span<const unsigned char> bytes);

}  // namespace dsb::rtikit
