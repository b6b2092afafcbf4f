#include "movement.hpp"

#include <fmt/core.h>

#include "reader/load_scenario.hpp"
#include "support/files.hpp"
#include "support/refusal.hpp"

namespace dsb::reader {
namespace {

std::string spell_path(const std::vector<model::Waypoint>& path) {
  std::string text;
  for (const auto& [time, at] : path)
    text += fmt::format("{:g}s({:g},{:g},{:g}) ", time.count() / 1e9, at.x, at.y, at.z);
  return text;
}

std::string path_in(const std::string& text, std::optional<model::Position> start = {}) {
  return spell_path(trace_path(parse_movements(text, "f").at(0), start));
}

TEST(Movement, TakesSetdestOutputInAnyOrder) {
  EXPECT_EQ(path_in(R"(#
# nodes: 1, pause: 2.00; max speed: 10.00
set god_ [God instance]
$ns_ at 20.0 "$node_(0) setdest -30 0 4" ;# back
$god_ set-dist 0 1 16777215
$ns_ at 0.5 "$god_ set-dist 0 1 2"
	$ns at 2 {$node_(0) setdest -30 40 10}
$node_(0) set X_ 0.0; $node_(0) set Y_ 0)"),
            "0s(0,0,0) 2s(0,0,0) 7s(-30,40,0) 20s(-30,40,0) 30s(-30,0,0) ");
}

TEST(Movement, ANewCommandBreaksOffAMove) {
  const std::string start = "$node_(0) set Z_ 2\n$ns_ at 0 \"$node_(0) setdest 100 0 1\"\n";
  EXPECT_EQ(path_in(start + "$ns_ at 10 \"$node_(0) setdest 10 5 1\""), "0s(0,0,2) 10s(10,0,2) 15s(10,5,2) ");
  EXPECT_EQ(path_in(start + "$ns_ at 10 \"$node_(0) setdest 50 50 0\""), "0s(0,0,2) 10s(10,0,2) ");
  EXPECT_EQ(path_in(start + "$ns_ at 10 \"$node_(0) set X_ 7\"\n$ns_ at 10 \"$node_(0) set Y_ 8\""),
            "0s(0,0,2) 10s(10,0,2) 10s(7,8,2) ");
}

TEST(Movement, ALatecomerWaitsWhereItFirstAppears) {
  const std::string sets_off = "$ns_ at 50 \"$node_(0) setdest 3 14 2\"\n";
  EXPECT_EQ(path_in(sets_off + "$ns_ at 50 \"$node_(0) set X_ 3\"\n$ns_ at 50 \"$node_(0) set Y_ 4\""),
            "0s(3,4,0) 50s(3,4,0) 55s(3,14,0) ");
  EXPECT_EQ(path_in(sets_off), "0s(3,14,0) 50s(3,14,0) ");
  EXPECT_EQ(path_in(sets_off, model::Position{3, 12, 1}), "0s(3,12,1) 50s(3,12,1) 51s(3,14,1) ");
}

TEST(Movement, NamesEachLineThatItCannotRead) {
  EXPECT_THAT(refusal_of([] { path_in("$node_(0) set X_ 1,5\n\n$ns_ at -1 \"$node_(0) set X_ 1\"\n$node_(0) fly"); }),
              AllOf(StartsWith("f:1: expected a coordinate"), HasSubstr("f:3: expected a time"),
                    HasSubstr("f:4: \"$node_(0) fly\" is not a movement")));
}

TEST(Movement, ACellMapsTheFilesNodesToItsRadios) {
  const ScratchFolder folder;
  folder.write("m.tcl", "$node_(0) set X_ 1\r\n$node_(1) set X_ 2\r\n$node_(7) set X_ 3\r\n");
  const std::string path = folder.write("s.json", R"({"nodes": [{"name": "ap"}, {"name": "a"}, {"name": "b"}],
      "cells": [{"name": "w", "access_point": "ap", "stations": ["b", "a"], "movement": {"file": "m.tcl"}}]})");
  const model::Scenario scenario = load_scenario(path);
  EXPECT_EQ(spell_path(scenario.network.cells[0].radios[1].path), "0s(1,0,0) ");
  EXPECT_THAT(scenario.notes,
              ElementsAre(HasSubstr("from $node_(7) on"), HasSubstr("\"ap\" has no position"), HasSubstr("no flows")));
  EXPECT_THAT(refusal_of([&] { load_scenario(path, {{R"(cells.0.movement.nodes=["ap","a","b"])"}, {}, {}}); }),
              HasSubstr("has no $node_(2), which would be \"b\""));
}

TEST(Movement, AFileMayCountFromOne) {
  const ScratchFolder folder;
  const std::string path = folder.write("s.json", R"({"nodes": [{"name": "ap"}, {"name": "a"}, {"name": "b"}],
      "cells": [{"name": "w", "access_point": "ap", "stations": ["a", "b"], "movement": {"file": "m.tcl"}}]})");
  const auto places = [&](const std::vector<std::string>& settings) {
    const model::Cell cell = load_scenario(path, {settings, {}, {}}).network.cells[0];
    return spell_path(cell.radios[1].path) + spell_path(cell.radios[2].path);
  };
  folder.write("m.tcl", "$node_(1) set X_ 5\n$node_(2) set X_ 9\n");
  EXPECT_EQ(places({}), "0s(5,0,0) 0s(9,0,0) ");
  EXPECT_EQ(places({"nodes.1.position=[1,0]"}), "0s(5,0,0) 0s(9,0,0) ");
  EXPECT_THAT(load_scenario(path).notes[0], HasSubstr("counts from 1, so $node_(1) is \"a\""));
  folder.write("m.tcl", "$node_(1) set X_ 5\n");
  EXPECT_EQ(places({"nodes.1.position=[1,0]"}), "0s(1,0,0) 0s(5,0,0) ");
  EXPECT_THAT(refusal_of([&] { places({}); }), HasSubstr("has no $node_(2), which would be \"b\""));
}

}  // namespace
}  // namespace dsb::reader
