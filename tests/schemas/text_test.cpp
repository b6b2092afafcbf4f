#include "schemas/text.hpp"
#include "schemas/csv.hpp"
#include "schemas/spelling.hpp"
#include "schemas/text_file.hpp"
#include "schemas/wording.hpp"
#include "support/fuzz_corpus.hpp"
#include "support/refusal.hpp"

namespace dsb::schemas {
namespace {

template <typename Unit>
std::string encode_units(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t index = 0; index < sizeof unit; ++index) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof unit - 1 - index : index)));
    }
  }
  return bytes;
}

TEST(Text, EveryUnicodeEncodingGivesTheSameText) {
  const std::string clean = "a µ 東京 🛰\nb\n";
  EXPECT_EQ(decode_text("\ufeffa µ 東京 🛰\r\nb\r", "f"), clean);
  for (const bool big : {false, true}) {
    for (const std::size_t skip_mark : {0, 1}) {
      EXPECT_EQ(decode_text(encode_units<char16_t>(&u"\ufeffa µ 東京 🛰\r\nb\n"[skip_mark], big), "f"), clean);
      EXPECT_EQ(decode_text(encode_units<char32_t>(&U"\ufeffa µ 東京 🛰\r\nb\n"[skip_mark], big), "f"), clean);
    }
  }
}

TEST(Text, LegacyBytesAreWindows1252WithANote) {
  std::vector<std::string> notes;
  EXPECT_EQ(decode_text("é\n5\xb5s \x80", "f", &notes), "é\n5µs €");
  EXPECT_THAT(notes, ElementsAre(StartsWith("f:2:2: not UTF-8")));
}

TEST(Text, RefusesWhatIsNotText) {
  EXPECT_THAT(refusal_of([] { decode_text(std::string("PK\3\4\0\0", 6), "f"); }), HasSubstr("not a text file"));
  EXPECT_THAT(refusal_of([] { decode_text(std::string("a\0b", 3), "f"); }), HasSubstr("f:1:2: not valid UTF-16"));
  EXPECT_THAT(refusal_of([] { decode_text(std::string("a\0\0\xd8z\0", 6), "f"); }), HasSubstr("not valid UTF-16"));
}

TEST(Text, RefusesFilesThatCannotBeRead) {
  const ScratchFolder folder;
  const std::string sparse = folder.write("huge", "");
  std::filesystem::resize_file(sparse, max_file_bytes + 1);
  EXPECT_THAT(refusal_of([&] { read_bytes(sparse); }), HasSubstr("limit of 256 MiB"));
  EXPECT_THAT(refusal_of([&] { read_bytes(sparse + "r"); }), HasSubstr("huger: cannot be read: No such file"));
  EXPECT_THAT(refusal_of([] { read_bytes("."); }), HasSubstr("Is a directory"));
}

TEST(Text, QuotingKeepsMessagesOnOneHarmlessLine) {
  EXPECT_EQ(quote("a\n\x1b\"東\xff"), R"("a\x0a\x1b\"東\xff")");
  EXPECT_EQ(quote(std::string(1000, 'x')), '"' + std::string(80, 'x') + "...\"");
}

TEST(Spelling, FindsTyposAndAbbreviationsButNotStrangers) {
  const std::vector<std::string_view> words{"ipv4", "ipv6", "destination", "delay", "on_off", "a"};
  EXPECT_EQ(closest_word("IPv6", words), "ipv6");
  EXPECT_EQ(closest_word("dest", words), "destination");
  EXPECT_EQ(closest_word("dealy", words), "delay");
  EXPECT_EQ(closest_word("On-Off", words), "on_off");
  EXPECT_EQ(closest_word("nod12", {"node2", "node12"}), "node12");
  EXPECT_THAT(did_you_mean("Zu\u0308rich", {"Z\u00fcrich"}), HasSubstr("accents as separate characters"));
  EXPECT_EQ(closest_word("latency", words), std::nullopt);
  EXPECT_EQ(closest_word("b", words), std::nullopt);
}

std::vector<std::vector<std::string>> csv_rows(const std::string& text) {
  CsvReader csv(text, "f", {"from", "to"});
  std::vector<std::vector<std::string>> rows;
  while (csv.next()) rows.push_back(csv.cells());
  return rows;
}

TEST(Csv, SpreadsheetFormsGiveTheCleanRows) {
  for (const char* text :
       {"from,to\na,b\n#c,d\n", "sep=;\nFlows, May\n\nFrom;To\na;b\n;\n#c;d;;", "from\tto\na\tb\n#c\td",
        "\"from\", \"to\"\n a , \"b\"\n# so, now\nfrom,to\n#c,d\n#end", "from|to\na|b\n\n\n#c|d\n"}) {
    EXPECT_THAT(csv_rows(text), ElementsAre(ElementsAre("a", "b"), ElementsAre("#c", "d"))) << text;
  }
}

TEST(Csv, QuotesHoldAnything) {
  EXPECT_THAT(csv_rows("from,to\n\"a,\"\"b\"\"\n\",\" \"\nc"),
              ElementsAre(ElementsAre("a,\"b\"\n", " "), ElementsAre("c", "")));
}

TEST(Csv, RefusesWhatWouldLoseData) {
  EXPECT_THAT(refusal_of([] { csv_rows("from,to\n\na,b,c"); }), StartsWith("f:3: this row has 3 cells"));
  EXPECT_THAT(refusal_of([] { csv_rows("from,to\n\"a,b\nc,d"); }), StartsWith("f:2: a quote opens"));
  EXPECT_THAT(refusal_of([] { csv_rows("a,b\n"); }), HasSubstr("no header found"));
  EXPECT_THAT(refusal_of([] { csv_rows(std::string(20000, ',')); }), HasSubstr("limit of 16384 columns"));
}

TEST(Text, IsCutBetweenCharacters) {
  EXPECT_EQ(count_characters("a東京"), 3U);
  EXPECT_EQ(first_characters("a東京", 2), "a東");
  EXPECT_EQ(first_characters("a東京", 4), "a東京");
}

TEST(Wording, ListsNameAtMostFour) {
  const std::vector<std::string> names{"a", "b", "c", "d", "e", "f"};
  EXPECT_EQ(quoted_names(names, {1}), R"("b")");
  EXPECT_EQ(quoted_names(names, {0, 2, 3}), R"("a", "c" and "d")");
  EXPECT_EQ(quoted_names(names, {0, 1, 2, 3, 4, 5}), R"("a", "b", "c", "d" and 2 more)");
}

TEST(InputFuzz, CorpusReplays) { EXPECT_GE(replay_corpus("tests/schemas/corpus"), 5); }

}  // namespace
}  // namespace dsb::schemas
