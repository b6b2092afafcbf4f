#include "transport/encryption.hpp"

#include <sodium.h>

#include <algorithm>

#include "base/assert.hpp"
#include "core/codec.hpp"

namespace dsb::rtikit {

static_assert(encryption_tag_bytes == crypto_aead_aes256gcm_ABYTES);
static_assert(encryption_tag_bytes == crypto_aead_chacha20poly1305_IETF_ABYTES);
static_assert(encrypted_header_bytes == sizeof(std::uint32_t) + crypto_shorthash_BYTES);

/// The keys and the count of frames for one direction. Both ends step it alike.
class CipherState {
 public:
  CipherState(Cipher cipher, const Hash& key, std::uint64_t bytes_per_key)
      : uses_aes_(cipher == Cipher::aes256_gcm), bytes_per_key_(bytes_per_key) {
    DSB_ASSERT(cipher != Cipher::none, "a plain connection has no cipher state");
    take_key(key);
  }

  /// The tag covers the length too, but a receiver that believed a larger one would wait for the tag for ever.
  std::uint64_t check_of(std::uint32_t length) const {
    const std::array<std::uint64_t, 2> input{frames_, length};
    std::uint64_t check = 0;
    crypto_shorthash(reinterpret_cast<unsigned char*>(&check), reinterpret_cast<const unsigned char*>(input.data()),
                     sizeof input, length_key_.data());
    return check;
  }

  /// Writes the ciphertext and then the tag.
  void encrypt(ByteView plaintext, std::byte* into) {
    const auto* in = reinterpret_cast<const unsigned char*>(plaintext.data());
    auto* out = reinterpret_cast<unsigned char*>(into);
    if (uses_aes_) {
      crypto_aead_aes256gcm_encrypt_afternm(out, nullptr, in, plaintext.size(), nullptr, 0, nullptr, nonce().data(),
                                            &aes_);
    } else {
      crypto_aead_chacha20poly1305_ietf_encrypt(out, nullptr, in, plaintext.size(), nullptr, 0, nullptr, nonce().data(),
                                                cipher_key_.data());
    }
    count_frame(plaintext.size());
  }

  /// `body` is the ciphertext and the tag. The plaintext replaces the ciphertext.
  bool decrypt(std::span<std::byte> body) {
    auto* text = reinterpret_cast<unsigned char*>(body.data());
    const int result = uses_aes_
                           ? crypto_aead_aes256gcm_decrypt_afternm(text, nullptr, nullptr, text, body.size(), nullptr,
                                                                   0, nonce().data(), &aes_)
                           : crypto_aead_chacha20poly1305_ietf_decrypt(text, nullptr, nullptr, text, body.size(),
                                                                       nullptr, 0, nonce().data(), cipher_key_.data());
    count_frame(body.size() - encryption_tag_bytes);
    return result == 0;
  }

 private:
  using Nonce = std::array<unsigned char, crypto_aead_aes256gcm_NPUBBYTES>;
  static_assert(sizeof(Nonce) == crypto_aead_chacha20poly1305_IETF_NPUBBYTES);

  Nonce nonce() const {
    Nonce bytes{};
    std::memcpy(bytes.data(), &frames_, sizeof frames_);
    return bytes;
  }

  void take_key(Hash key) {
    cipher_key_ = authenticate(key, text_bytes("cipher"));
    length_key_ = authenticate(key, text_bytes("length"));
    next_key_ = authenticate(key, text_bytes("next"));
    if (uses_aes_) crypto_aead_aes256gcm_beforenm(&aes_, cipher_key_.data());
    bytes_under_key_ = 0;
  }

  void count_frame(std::size_t plaintext_bytes) {
    ++frames_;
    bytes_under_key_ += plaintext_bytes + encryption_tag_bytes;
    if (bytes_under_key_ >= bytes_per_key_) take_key(next_key_);
  }

  crypto_aead_aes256gcm_state aes_{};
  bool uses_aes_;
  std::uint64_t bytes_per_key_;
  std::uint64_t bytes_under_key_ = 0;
  std::uint64_t frames_ = 0;
  Hash cipher_key_{};
  Hash length_key_{};
  Hash next_key_{};
};

Cipher fastest_cipher() {
  start_sodium();
  return crypto_aead_aes256gcm_is_available() != 0 ? Cipher::aes256_gcm : Cipher::chacha20_poly1305;
}

Encryptor::Encryptor(Cipher cipher, const Hash& key, std::uint64_t bytes_per_key)
    : state_(std::make_unique<CipherState>(cipher, key, bytes_per_key)) {}

Encryptor::~Encryptor() = default;

ByteView Encryptor::encrypt(ByteView plaintext) {
  DSB_ASSERT(plaintext.size() <= most_plaintext_bytes, "the caller cuts the stream into frames");
  const auto length = static_cast<std::uint32_t>(plaintext.size());
  const std::size_t size = encrypted_header_bytes + length + encryption_tag_bytes;
  if (frame_.size() < size) frame_.resize(size);
  store(frame_.data(), length);
  store(frame_.data() + sizeof length, state_->check_of(length));
  state_->encrypt(plaintext, frame_.data() + encrypted_header_bytes);
  return {frame_.data(), size};
}

Decryptor::Decryptor(Cipher cipher, const Hash& key, std::uint64_t bytes_per_key)
    : state_(std::make_unique<CipherState>(cipher, key, bytes_per_key)) {}

Decryptor::~Decryptor() = default;

bool Decryptor::feed(std::span<std::byte> piece, const std::function<void(ByteView)>& on_plaintext) {
  while (intact_ && !piece.empty()) {
    // Only what straddles two pieces is copied.
    const std::size_t needed = frame_bytes_ == 0 ? encrypted_header_bytes : frame_bytes_;
    const bool in_place = partial_.empty() && piece.size() >= needed;
    if (!in_place) {
      const auto taken = piece.first(std::min(piece.size(), needed - partial_.size()));
      partial_.insert(partial_.end(), taken.begin(), taken.end());
      piece = piece.subspan(taken.size());
      if (partial_.size() < needed) break;
    }
    const std::span<std::byte> whole = in_place ? piece.first(needed) : std::span(partial_);
    if (frame_bytes_ == 0) {
      intact_ = read_header(whole.data());
      continue;
    }
    const std::span<std::byte> body = whole.subspan(encrypted_header_bytes);
    intact_ = state_->decrypt(body);
    if (intact_) on_plaintext(body.first(body.size() - encryption_tag_bytes));
    if (in_place) piece = piece.subspan(needed);
    partial_.clear();
    frame_bytes_ = 0;
  }
  return intact_;
}

bool Decryptor::read_header(const std::byte* start) {
  const auto length = load<std::uint32_t>(start);
  frame_bytes_ = encrypted_header_bytes + length + encryption_tag_bytes;
  return length <= most_plaintext_bytes && load<std::uint64_t>(start + sizeof length) == state_->check_of(length);
}

}  // namespace dsb::rtikit
