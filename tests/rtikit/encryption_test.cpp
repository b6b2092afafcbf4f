#include "transport/encryption.hpp"

#include <set>

#include "core/codec.hpp"
#include "federation.hpp"
#include "transport/handshake.hpp"

namespace dsb::rtikit::test {
namespace {

class Ciphers : public testing::TestWithParam<Cipher> {
 protected:
  void SetUp() override {
    if (GetParam() == Cipher::aes256_gcm && fastest_cipher() != GetParam()) GTEST_SKIP() << "no AES in this processor";
  }

  /// One frame for each of `sizes`.
  std::vector<Bytes> frames_of(const std::vector<std::size_t>& sizes, std::uint64_t bytes_per_key = 1000) const {
    Encryptor encryptor(GetParam(), key, bytes_per_key);
    std::vector<Bytes> frames;
    frames.reserve(sizes.size());
    for (const std::size_t size : sizes) frames.push_back(Writer().raw(encryptor.encrypt(pattern(size))).take());
    return frames;
  }

  /// The plaintexts that come out, and whether all was well.
  std::pair<std::vector<Bytes>, bool> decrypt(const std::vector<Bytes>& frames, std::size_t piece = 1 << 20) const {
    Bytes stream;
    for (const Bytes& frame : frames) stream.insert(stream.end(), frame.begin(), frame.end());
    Decryptor decryptor(GetParam(), key, 1000);
    std::vector<Bytes> texts;
    bool intact = true;
    for (std::size_t done = 0; done < stream.size(); done += piece) {
      intact = decryptor.feed({&stream[done], std::min(piece, stream.size() - done)},
                              [&](ByteView text) { texts.emplace_back(text.begin(), text.end()); });
    }
    return {texts, intact};
  }

  static std::pair<std::vector<Bytes>, bool> failure_after_one(std::size_t size) { return {{pattern(size)}, false}; }

  Hash key = derive_secret("token", "test");
};

TEST_P(Ciphers, FramesArriveHoweverTheStreamIsCut) {
  const std::vector<std::size_t> sizes{1, 15, 16, 2000, most_plaintext_bytes, 7};
  std::vector<Bytes> expected;
  expected.reserve(sizes.size());
  for (const std::size_t size : sizes) expected.push_back(pattern(size));
  for (const std::size_t piece : {1, 11, 12, 13, 29, 1024, 1 << 20}) {
    EXPECT_TRUE(decrypt(frames_of(sizes), piece) == std::pair(expected, true)) << piece;
  }
}

TEST_P(Ciphers, AnyChangedBitIsNoticedWithoutWaitingForMore) {
  const std::vector<Bytes> frames = frames_of({20, 20});
  for (std::size_t bit = 0; bit < 8 * frames[1].size(); ++bit) {
    std::vector<Bytes> changed = frames;
    changed[1][bit / 8] ^= std::byte{1} << (bit % 8);
    EXPECT_EQ(decrypt(changed), failure_after_one(20)) << bit;
  }
}

TEST_P(Ciphers, AFrameIsValidInOnePlaceOnly) {
  const std::vector<Bytes> frames = frames_of({20, 20, 20});
  EXPECT_EQ(decrypt({frames[0], frames[0], frames[1]}), failure_after_one(20));
  EXPECT_EQ(decrypt({frames[0], frames[2], frames[1]}), failure_after_one(20));
  Bytes old_body = frames[0];
  std::copy_n(frames[1].begin(), encrypted_header_bytes, old_body.begin());
  EXPECT_EQ(decrypt({frames[0], old_body}), failure_after_one(20));
}

TEST_P(Ciphers, AKeyIsReplacedOnceItHasCoveredItsBytes) {
  EXPECT_EQ(decrypt(frames_of({1000, 20}, default_bytes_per_key)), failure_after_one(1000));
}

INSTANTIATE_TEST_SUITE_P(Encryption, Ciphers, testing::Values(Cipher::chacha20_poly1305, Cipher::aes256_gcm));

TEST(SessionKeys, BelongToOneConnectionAndDirectionAndAreNeverSent) {
  const Secret secret = derive_secret("token", "test");
  const Challenge challenge = make_challenge(Cipher::aes256_gcm);
  const auto answer = [&](Cipher cipher) { return respond(secret, challenge, {Purpose::data, 1}, cipher); };
  const Response response = answer(Cipher::aes256_gcm);
  const SessionKeys dialler = session_keys(secret, challenge, response, Side::dialler);
  const SessionKeys acceptor = session_keys(secret, challenge, response, Side::acceptor);
  EXPECT_EQ(dialler.cipher, Cipher::aes256_gcm);
  EXPECT_EQ(dialler.sending, acceptor.receiving);
  EXPECT_EQ(dialler.receiving, acceptor.sending);

  const SessionKeys other = session_keys(secret, challenge, answer(Cipher::none), Side::dialler);
  EXPECT_EQ(other.cipher, Cipher::chacha20_poly1305);
  const std::set<Hash> all{dialler.sending, dialler.receiving, other.sending,
                           other.receiving, response.proof,    *admit(secret, challenge, response)};
  EXPECT_EQ(all.size(), 6U);
}

}  // namespace
}  // namespace dsb::rtikit::test
