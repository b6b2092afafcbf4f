#include <future>

#include "federation.hpp"
#include "loopback.hpp"
#include "transport/handshake.hpp"

namespace dsb::rtikit::test {
namespace {

void pass_a_token(Rti& rti) {
  rti.update(start_ring(rti, 1ms), 1ms, {});
  EXPECT_EQ(next_event(rti, never), 1ms);
  EXPECT_EQ(reflect_all(rti), 1U);
}

std::future<std::string> start_federate(const Config& config, const Body& body = pass_a_token) {
  return std::async(std::launch::async, [=] { return outcome_of(config, body); });
}

class Joining : public testing::TestWithParam<TransportKind> {
 protected:
  std::vector<Config> configs(Rank size) const {
    Config config = federation_of(size);
    config.transport = GetParam();
    config.master = port.text();
    return each_rank(config);
  }

  ReservedPort port;
};

TEST_P(Joining, WorksInAnyOrderAndBesideAnotherRun) {
  std::vector<Config> both = configs(5);
  Config other = federation_of(3);
  other.transport = GetParam();
  for (const Config& config : each_rank(other)) both.push_back(config);
  EXPECT_THAT(run_threads(both, pass_a_token), Each(""));
}

TEST_P(Joining, AFederateThatNeverJoinsIsNamed) {
  std::vector<Config> some = configs(4);
  some.resize(2);
  // On a busy machine f1 can miss a short timeout too. It is then given longer.
  for (const int seconds : {1, 4, 16, 64}) {
    some[0].join_timeout = some[1].join_timeout = std::chrono::seconds(seconds);
    const std::vector<std::string> outcomes = run_threads(some, pass_a_token);
    if (outcomes[0].starts_with("federate \"f1\"")) continue;
    EXPECT_THAT(outcomes,
                Each("federate \"f2\", federate \"f3\" did not join within " + std::to_string(seconds) + " s"));
    return;
  }
  FAIL() << "f1 never joined";
}

TEST_P(Joining, AMasterThatNeverJoinsIsNamed) {
  Config config = configs(2)[1];
  config.join_timeout = 100ms;
  EXPECT_THAT(outcome_of(config, pass_a_token),
              HasSubstr("federate \"f0\" at " + port.text() + " did not join within"));
}

TEST_P(Joining, ADuplicateASurplusFederateAndAWrongTokenAreTurnedAwayMidRun) {
  const std::vector<Config> pair = configs(2);
  Config surplus = pair[1];
  surplus.names.emplace_back("extra");
  surplus.rank = 2;
  Config stranger = pair[1];
  stranger.token = "a guess";

  auto other = start_federate(pair[1]);
  const auto master = [&](Rti& rti) {
    EXPECT_EQ(outcome_of(pair[1], pass_a_token), "federate \"f1\" was turned away: federate \"f1\" has already joined");
    EXPECT_THAT(outcome_of(surplus, pass_a_token), HasSubstr("federate \"extra\" was turned away: it is surplus"));
    EXPECT_THAT(outcome_of(stranger, pass_a_token), HasSubstr("it has a different token"));
    EXPECT_THAT(outcome_of(pair[0], pass_a_token), HasSubstr(port.text() + ": the port is taken"));
    pass_a_token(rti);
  };
  EXPECT_EQ(outcome_of(pair[0], master), "");
  EXPECT_EQ(other.get(), "");
}

TEST_P(Joining, SilentAndBabblingConnectionsDoNotDisturbTheRun) {
  const std::vector<Config> pair = configs(2);
  auto master = start_federate(pair[0]);
  std::vector<base::Descriptor> silent(100);
  for (base::Descriptor& connection : silent) connection = port.connect();

  const base::Descriptor babbler = port.connect();
  const Bytes babble = pattern(sizeof(Response));
  ASSERT_EQ(write(babbler.number(), babble.data(), babble.size()), std::ssize(babble));
  Bytes answer(1000);
  EXPECT_EQ(recv(babbler.number(), answer.data(), answer.size(), MSG_WAITALL), sizeof(Challenge) + sizeof(Proof));

  EXPECT_EQ(outcome_of(pair[1], pass_a_token), "");
  EXPECT_EQ(master.get(), "");
}

TEST_P(Joining, AnotherScenarioIsRefusedEverywhere) {
  std::vector<Config> all = configs(3);
  all[2].digest = "another";
  EXPECT_THAT(run_threads(all, pass_a_token),
              Each(HasSubstr("refused: federate \"f2\" has a different scenario or partition from federate \"f0\"")));
  all = configs(2);
  all[1].names.emplace_back("f2");
  EXPECT_THAT(run_threads(all, pass_a_token), Each(HasSubstr("refused: federate \"f1\" has a different scenario")));
  all = configs(2);
  all[1].sync = SyncKind::butterfly;
  EXPECT_THAT(run_threads(all, pass_a_token), Each(HasSubstr("has a different sync algorithm")));
}

INSTANTIATE_TEST_SUITE_P(Sockets, Joining, testing::Values(TransportKind::shm, TransportKind::tcp),
                         [](const auto& each) { return std::string(name_of(each.param)); });

TEST(Handshake, AMasterOfAnotherWireVersionIsNamed) {
  ReservedPort port;
  port.listen();
  Config config = each_rank(federation_of(2))[1];
  config.master = port.text();
  auto federate = start_federate(config);
  const base::Descriptor connection = port.accept();
  Challenge challenge = make_challenge(Cipher::none);
  challenge.version = 99;
  ASSERT_EQ(write(connection.number(), &challenge, sizeof challenge), sizeof challenge);
  EXPECT_THAT(federate.get(), HasSubstr("it has wire version 99"));
}

TEST(Handshake, ProofsHoldOnlyForTheirOwnChallengeCallerAndVersion) {
  const Secret secret = derive_secret("token", "test");
  const Challenge challenge = make_challenge(Cipher::aes256_gcm);
  const Response response = respond(secret, challenge, {Purpose::data, 3}, Cipher::aes256_gcm);
  const std::optional<Proof> proof = admit(secret, challenge, response);
  ASSERT_TRUE(proof);
  EXPECT_TRUE(verify(secret, challenge, response, *proof));

  EXPECT_FALSE(verify(secret, challenge, response, response.proof));
  EXPECT_FALSE(admit(secret, make_challenge(Cipher::aes256_gcm), response));
  Challenge downgraded = challenge;
  downgraded.cipher = Cipher::none;
  EXPECT_FALSE(admit(secret, challenge, respond(secret, downgraded, response.caller, Cipher::none)));
  EXPECT_FALSE(admit(derive_secret("other", "test"), challenge, response));
  for (std::size_t index = 0; index < sizeof response; ++index) {
    Response altered = response;
    reinterpret_cast<unsigned char*>(&altered)[index] ^= 1U;
    EXPECT_FALSE(admit(secret, challenge, altered)) << index;
  }
}

TEST(Settings, ThatCannotWorkAreRefused) {
  Config config = federation_of(2);
  for (const char* address : {"host", "host:", ":80", "host:0", "host:65536", "host:80x", "::1:80"}) {
    config.master = address;
    EXPECT_THAT(outcome_of(config, {}), AllOf(HasSubstr("refused: "), HasSubstr("is not HOST:PORT")));
  }
  config.token.clear();
  EXPECT_THAT(outcome_of(config, {}), HasSubstr("needs a token"));
  config.rank = 2;
  EXPECT_THAT(outcome_of(config, {}), HasSubstr("refused: federate number 2 is surplus"));
}

TEST(Latency, CanBeMeasuredForSharedMemoryAndTcp) {
  EXPECT_GT(measure_latency(TransportKind::shm), WallTime{0});
  EXPECT_GT(measure_latency(TransportKind::tcp), WallTime{0});
  EXPECT_THROW(measure_latency(TransportKind::mpi), Error);
}

}  // namespace
}  // namespace dsb::rtikit::test
