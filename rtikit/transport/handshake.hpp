#pragma once

// Every connection opens with three messages of fixed size, in which both ends prove that they know the run's token:
//
//     acceptor: Challenge        dialler: Response        acceptor: Proof
//
// The token itself is never sent. The keys for what follows come from the token and both challenges.

#include <array>
#include <optional>
#include <string_view>

#include "core/crypto.hpp"
#include "core/wire.hpp"
#include "transport/encryption.hpp"

namespace dsb::rtikit {

enum class Purpose : std::uint32_t {
  control,  ///< From a federate to the master.
  data,
  watch,  ///< Stays idle beside a TCP data connection, so that keepalives can test the path.
};

/// Who dials, and why.
struct Caller {
  Purpose purpose;
  Rank rank;
};

using Secret = Hash;
using Proof = Hash;

/// Every wire version has the same size, magic and place for `version`, so that each can name another.
struct Challenge {
  std::array<char, 8> magic;
  std::uint32_t version;
  Cipher cipher;  ///< The one that this end would like.
  std::array<unsigned char, 28> nonce;
};
static_assert(sizeof(Challenge) == 44);

struct Response {
  Challenge challenge;  ///< The dialler's own.
  Caller caller;
  Proof proof;
};
static_assert(sizeof(Response) == 84);

/// A key made from the token, for one `use`.
Secret derive_secret(std::string_view token, std::string_view use);

Challenge make_challenge(Cipher cipher);

/// Throws Error, saying why, unless `challenge` is from a federate with this wire version.
Response respond(const Secret& secret, const Challenge& challenge, const Caller& caller, Cipher cipher);

/// The acceptor's proof, if `response` is a right answer to `challenge`.
std::optional<Proof> admit(const Secret& secret, const Challenge& challenge, const Response& response);

/// Whether the acceptor's `proof` is right.
bool verify(const Secret& secret, const Challenge& challenge, const Response& response, const Proof& proof);

enum class Side { dialler, acceptor };

/// The keys of one side. Ends that would like different ciphers use ChaCha20-Poly1305, which every processor can run.
SessionKeys session_keys(const Secret& secret, const Challenge& challenge, const Response& response, Side side);

}  // namespace dsb::rtikit
