#include "schemas/quantity.hpp"

#include "support/refusal.hpp"

namespace dsb::schemas {
namespace {

TEST(Quantity, TimesInEverySpelling) {
  for (const char* text :
       {"5ms", "5 ms", " 5\u00a0MS ", "5000us", "5000\u00b5s", "5000 \u03bcs", "5e6ns", "0.005s", ".005 sec", "0,005s",
        "5E-3 seconds", "+5msec", "5 000 000 ns", "5,000,000ns", "5.000ms", "0.0050000000000000001s"}) {
    EXPECT_EQ(parse_time(text), 5ms) << text;
  }
  EXPECT_EQ(parse_time("0"), 0ns);
  EXPECT_EQ(parse_time("1.5min"), 90s);
  EXPECT_EQ(parse_time("365d"), 8760h);
  EXPECT_EQ(parse_time("1.5ns"), 2ns);
  EXPECT_EQ(parse_time("9223372036.854775806s"), base::never - 1ns);
}

TEST(Quantity, RatesInEverySpelling) {
  for (const char* text : {"10Gbps", "10 Gb/s", "10gbps", "10 GBit/s", "1e10bps", "10000mbit", "10Gb", "0.01Tbps",
                           "1.25 Gbyte/s", "10_000_000 Kbps"}) {
    EXPECT_EQ(parse_rate(text), 10'000'000'000U) << text;
  }
  EXPECT_EQ(parse_rate("1.544Mbps"), 1'544'000U);
}

TEST(Quantity, SizesInEverySpelling) {
  for (const char* text : {"500000", "5e5", "5,00E+05", "500,000", "500 000", "500'000", "500000.0", "500,000.00",
                           "500kB", "0.5 MB", "500000 bytes"}) {
    EXPECT_EQ(parse_size(text), 500'000U) << text;
  }
  EXPECT_EQ(parse_size("1.5KiB"), 1536U);
}

TEST(Quantity, RefusalsNameTheCause) {
  const auto cause = [](auto parse, const char* text) { return refusal_of([&] { parse(text); }); };
  EXPECT_THAT(cause(parse_rate, "100MBps"), AllOf(HasSubstr("ambiguous"), HasSubstr("Mbps for bits")));
  EXPECT_THAT(cause(parse_rate, "100"), HasSubstr("no unit"));
  EXPECT_THAT(cause(parse_rate, "5ms"), HasSubstr("not in a unit of rate"));
  EXPECT_THAT(cause(parse_rate, "0Mbps"), HasSubstr("lowest rate"));
  EXPECT_THAT(cause(parse_time, "5"), HasSubstr("no unit"));
  EXPECT_THAT(cause(parse_time, "5m"), HasSubstr("not in a unit of time"));
  EXPECT_THAT(cause(parse_time, "-5ms"), HasSubstr("negative"));
  EXPECT_THAT(cause(parse_time, "1,500ms"), HasSubstr("ambiguous"));
  EXPECT_THAT(cause(parse_time, "1.2.3s"), HasSubstr("not a number"));
  EXPECT_THAT(cause(parse_time, "0.1ns"), HasSubstr("step of 1ns"));
  EXPECT_THAT(cause(parse_time, "9223372036854775807ns"), HasSubstr("too large"));
  EXPECT_THAT(cause(parse_time, "1e99999999999s"), HasSubstr("too large"));
  EXPECT_THAT(cause(parse_time, "soon"), HasSubstr("does not start with a number"));
  EXPECT_THAT(cause(parse_size, "500.000"), HasSubstr("ambiguous"));
  EXPECT_THAT(cause(parse_size, "5Mb"), HasSubstr("ambiguous"));
  EXPECT_THAT(cause(parse_size, "1.5"), HasSubstr("not a whole number"));
}

TEST(Quantity, PlainNumbersAreFiniteAndAlone) {
  EXPECT_EQ(parse_number(" -1.5e2 "), -150);
  for (const char* text : {"", "nan", "inf", "1e999", "1x", "+-1"}) EXPECT_EQ(parse_number(text), std::nullopt) << text;
}

}  // namespace
}  // namespace dsb::schemas
