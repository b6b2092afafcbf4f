#pragma once

// What follows the handshake on a TCP connection. The stream is cut into encrypted frames, each with any piece of it:
//
//     length (4)    check of the length (8)    ciphertext (length)    tag (16)
//
// Each direction has its own keys and counts its frames. The count is never sent, so a frame is valid in one place
// only.

#include <functional>
#include <memory>
#include <span>

#include "core/crypto.hpp"
#include "core/wire.hpp"

namespace dsb::rtikit {

enum class Cipher : std::uint32_t { none, chacha20_poly1305, aes256_gcm };

/// AES where the processor has instructions for it.
Cipher fastest_cipher();

/// What one end of a connection has from the handshake.
struct SessionKeys {
  Cipher cipher = Cipher::none;
  Hash sending{};
  Hash receiving{};
};

inline constexpr std::size_t most_plaintext_bytes = std::size_t{64} << 10U;
inline constexpr std::size_t encrypted_header_bytes = 12;
inline constexpr std::size_t encryption_tag_bytes = 16;
/// Well under the 350 GB that libsodium allows one key of AES-GCM.
inline constexpr std::uint64_t default_bytes_per_key = std::uint64_t{1} << 36U;

class CipherState;

class Encryptor {
 public:
  Encryptor(Cipher cipher, const Hash& key, std::uint64_t bytes_per_key = default_bytes_per_key);
  ~Encryptor();

  /// The frame for up to most_plaintext_bytes. It is valid until the next call.
  ByteView encrypt(ByteView plaintext);

 private:
  std::unique_ptr<CipherState> state_;
  Bytes frame_;
};

class Decryptor {
 public:
  Decryptor(Cipher cipher, const Hash& key, std::uint64_t bytes_per_key = default_bytes_per_key);
  ~Decryptor();

  /// Decrypts in place, and passes on the plaintext of each frame that `piece` completes. False from the first frame
  /// that is not the next one that the peer sent.
  [[nodiscard]] bool feed(std::span<std::byte> piece, const std::function<void(ByteView)>& on_plaintext);

 private:
  /// Sets frame_bytes_, and says whether the header at `start` is right.
  bool read_header(const std::byte* start);

  std::unique_ptr<CipherState> state_;
  std::size_t frame_bytes_ = 0;  ///< Of the next frame, or 0 until its header is whole.
  Bytes partial_;
  bool intact_ = true;
};

}  // namespace dsb::rtikit
