#include "transport/handshake.hpp"

#include <fmt/core.h>
#include <sodium.h>

#include "core/codec.hpp"

namespace dsb::rtikit {
namespace {

constexpr std::array<char, 8> handshake_magic{'D', 'S', 'B', 'R', 'T', 'I', '\r', '\n'};

static_assert(sizeof(Secret) == crypto_auth_KEYBYTES && sizeof(Proof) == crypto_auth_BYTES);

const unsigned char* as_octets(ByteView bytes) { return reinterpret_cast<const unsigned char*>(bytes.data()); }

/// Covers both nonces and the side that signs, so that a proof can be neither replayed nor reflected.
Proof sign(const Secret& secret, std::string_view side, const Challenge& challenge, const Response& response) {
  const Bytes signed_bytes = Writer().text(side).put(challenge).put(response.challenge).put(response.caller).take();
  Proof proof{};
  crypto_auth(proof.data(), as_octets(signed_bytes), signed_bytes.size(), secret.data());
  return proof;
}

bool same_proof(const Proof& left, const Proof& right) { return crypto_verify_32(left.data(), right.data()) == 0; }

}  // namespace

Secret derive_secret(std::string_view token, std::string_view use) {
  if (sodium_init() < 0) throw Error("libsodium failed to start");
  const Bytes input = Writer().text(use).text(token).take();
  Secret secret{};
  crypto_generichash(secret.data(), secret.size(), as_octets(input), input.size(), nullptr, 0);
  return secret;
}

Challenge make_challenge() {
  Challenge challenge{handshake_magic, wire_version, {}};
  randombytes_buf(challenge.nonce.data(), challenge.nonce.size());
  return challenge;
}

Response respond(const Secret& secret, const Challenge& challenge, const Caller& caller) {
  if (challenge.magic != handshake_magic) throw Error("what listens there is not a dsb federate");
  if (challenge.version != wire_version) {
    throw Error(fmt::format("it has wire version {} and this has {}; use one release of dsb throughout",
                            challenge.version, wire_version));
  }
  Response response{make_challenge(), caller, {}};
  response.proof = sign(secret, "dialler", challenge, response);
  return response;
}

std::optional<Proof> admit(const Secret& secret, const Challenge& challenge, const Response& response) {
  if (response.challenge.magic != handshake_magic || response.challenge.version != wire_version ||
      !same_proof(response.proof, sign(secret, "dialler", challenge, response))) {
    return std::nullopt;
  }
  return sign(secret, "acceptor", challenge, response);
}

bool verify(const Secret& secret, const Challenge& challenge, const Response& response, const Proof& proof) {
  return same_proof(proof, sign(secret, "acceptor", challenge, response));
}

}  // namespace dsb::rtikit
