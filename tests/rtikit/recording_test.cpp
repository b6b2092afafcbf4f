#include <filesystem>
#include <fstream>

#include "federation.hpp"

namespace dsb::rtikit::test {
namespace {

/// A ball that goes back and forth until 10 ms, first arriving at `first`.
Body rally(Time first) {
  return [first](Rti& rti) {
    const Publication link = start_ring(rti, 1ms);
    if (rti.config().rank == 0 && first != never) rti.update(link, first, {});
    while (next_event(rti, never) != never) {
      reflect_all(rti);
      rti.update(link, rti.now() + 1ms, {});
    }
  };
}

class Recording : public testing::Test {
 protected:
  Recording() {
    config.digest = "scenario A";
    config.recording = testing::TempDir() + "recording " + make_token();
    EXPECT_EQ(fake_outcome(config, rally(1ms)), "");
    config.sync = SyncKind::ideal;
  }
  ~Recording() override { std::filesystem::remove_all(config.recording); }

  std::string file() const { return config.recording + "/federate-1.arrivals"; }

  Config config = federation_of(2, SyncKind::null, 10ms);
};

TEST_F(Recording, ReplaysWithNoSynchronisationMessages) {
  const auto federate = [](Rti& rti) {
    rally(1ms)(rti);
    EXPECT_EQ(rti.statistics().messages_reflected, rti.config().rank == 0 ? 4U : 5U);
    EXPECT_EQ(rti.statistics().null_messages + rti.statistics().reduction_messages, 0U);
  };
  EXPECT_EQ(fake_outcome(config, federate), "");
}

TEST_F(Recording, OfAnotherRunIsRefused) {
  EXPECT_NO_THROW(check_recording(config));
  std::vector<Config> others(3, config);
  others[0].digest = "scenario B";
  others[1].stop = 11ms;
  others[2].names[1] = "other";
  for (const Config& other : others) {
    EXPECT_THROW(check_recording(other), Refusal);
    EXPECT_THAT(fake_outcome(other, rally(1ms)),
                AllOf(HasSubstr("refused: " + config.recording), HasSubstr("is of another scenario or partition")));
  }
}

TEST_F(Recording, ThatIsDamagedOrMissingIsRefused) {
  std::fstream(file(), std::ios::in | std::ios::out | std::ios::binary).seekp(60).put('x');
  EXPECT_THAT(fake_outcome(config, rally(1ms)), HasSubstr("refused: " + file() + ": the recording is damaged"));
  std::filesystem::resize_file(file(), 20);
  EXPECT_THAT(fake_outcome(config, rally(1ms)), HasSubstr("is damaged"));
  std::filesystem::resize_file(file(), 0);
  EXPECT_THAT(fake_outcome(config, rally(1ms)), HasSubstr("is not a recording"));
  std::filesystem::remove(file());
  EXPECT_THAT(fake_outcome(config, rally(1ms)), HasSubstr("there is no recording here"));
}

TEST_F(Recording, IntoAFolderThatCannotBeMadeIsRefusedAtTheStart) {
  Config recorder = config;
  recorder.sync = SyncKind::null;
  recorder.recording = file() + "/below a file";
  EXPECT_THAT(fake_outcome(recorder, rally(1ms)), AllOf(HasSubstr("refused: "), HasSubstr("cannot record")));
}

TEST_F(Recording, AnUnrecordedUpdateEndsTheReplay) {
  const auto federate = [](Rti& rti) { rti.update(start_ring(rti, 1us), 500us, {}); };
  EXPECT_THAT(fake_outcome(config, federate), HasSubstr("got an update that was not recorded"));
}

TEST_F(Recording, AnUpdateThatNeverComesEndsTheReplay) {
  EXPECT_THAT(run_threads(each_rank(config), rally(never)),
              Each(AllOf(HasSubstr("departs from its recording"), HasSubstr("will never get a recorded update"))));
}

}  // namespace
}  // namespace dsb::rtikit::test
