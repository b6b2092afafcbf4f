#include "core/crypto.hpp"

#include <sodium.h>

#include "rtikit/config.hpp"

namespace dsb::rtikit {
namespace {

static_assert(sizeof(Hash) == crypto_auth_KEYBYTES);
static_assert(sizeof(Hash) == crypto_auth_BYTES);

const unsigned char* as_octets(ByteView bytes) { return reinterpret_cast<const unsigned char*>(bytes.data()); }

}  // namespace

void start_sodium() {
  if (sodium_init() < 0) throw Error("libsodium failed to start");
}

Hash hash_of(ByteView bytes) {
  start_sodium();
  Hash hash{};
  crypto_generichash(hash.data(), hash.size(), as_octets(bytes), bytes.size(), nullptr, 0);
  return hash;
}

Hash authenticate(const Hash& key, ByteView bytes) {
  start_sodium();
  Hash code{};
  crypto_auth(code.data(), as_octets(bytes), bytes.size(), key.data());
  return code;
}

bool same_hash(const Hash& left, const Hash& right) { return crypto_verify_32(left.data(), right.data()) == 0; }

void fill_at_random(std::span<unsigned char> bytes) {
  start_sodium();
  randombytes_buf(bytes.data(), bytes.size());
}

std::string hexadecimal(std::span<const unsigned char> bytes) {
  std::string digits(2 * bytes.size(), '0');
  sodium_bin2hex(digits.data(), digits.size() + 1, bytes.data(), bytes.size());
  return digits;
}

std::string make_token() {
  std::array<unsigned char, 16> secret{};
  fill_at_random(secret);
  return hexadecimal(secret);
}

}  // namespace dsb::rtikit
