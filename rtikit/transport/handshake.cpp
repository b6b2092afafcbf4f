#include "transport/handshake.hpp"

#include <fmt/core.h>

#include "core/codec.hpp"

namespace dsb::rtikit {
namespace {

constexpr std::array<char, 8> handshake_magic{'D', 'S', 'B', 'R', 'T', 'I', '\r', '\n'};

/// Covers both challenges and the `use`, so that a proof or key can be neither replayed nor reflected.
Hash sign(const Secret& secret, std::string_view use, const Challenge& challenge, const Response& response) {
  return authenticate(secret, Writer().text(use).put(challenge).put(response.challenge).put(response.caller).bytes());
}

}  // namespace

Secret derive_secret(std::string_view token, std::string_view use) {
  return hash_of(Writer().text(use).text(token).bytes());
}

Challenge make_challenge(Cipher cipher) {
  Challenge challenge{handshake_magic, wire_version, cipher, {}};
  fill_at_random(challenge.nonce);
  return challenge;
}

Response respond(const Secret& secret, const Challenge& challenge, const Caller& caller, Cipher cipher) {
  if (challenge.magic != handshake_magic) throw Error("what listens there is not a dsb federate");
  if (challenge.version != wire_version) {
    throw Error(fmt::format("it has wire version {} and this has {}; use one release of dsb throughout",
                            challenge.version, wire_version));
  }
  Response response{make_challenge(cipher), caller, {}};
  response.proof = sign(secret, "dialler", challenge, response);
  return response;
}

std::optional<Proof> admit(const Secret& secret, const Challenge& challenge, const Response& response) {
  if (response.challenge.magic != handshake_magic || response.challenge.version != wire_version ||
      !same_hash(response.proof, sign(secret, "dialler", challenge, response))) {
    return std::nullopt;
  }
  return sign(secret, "acceptor", challenge, response);
}

bool verify(const Secret& secret, const Challenge& challenge, const Response& response, const Proof& proof) {
  return same_hash(proof, sign(secret, "acceptor", challenge, response));
}

SessionKeys session_keys(const Secret& secret, const Challenge& challenge, const Response& response, Side side) {
  SessionKeys keys{challenge.cipher == response.challenge.cipher ? challenge.cipher : Cipher::chacha20_poly1305,
                   sign(secret, "from dialler", challenge, response),
                   sign(secret, "from acceptor", challenge, response)};
  if (side == Side::acceptor) std::swap(keys.sending, keys.receiving);
  return keys;
}

}  // namespace dsb::rtikit
