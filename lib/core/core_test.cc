#include <gtest/gtest.h>

#include <array>
#include <limits>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "phi/core/codec.h"
#include "phi/core/context.h"
#include "phi/core/group.h"
#include "phi/core/per_process.h"
#include "phi/core/text.h"
#include "phi/core/utf8.h"
#include "phi/core/view.h"

namespace phi {
namespace {

constexpr ProcessId kP1(0);
constexpr ProcessId kP2(1);
constexpr ProcessId kP64(63);

enum class Role : std::uint8_t { kFollower, kPreCandidate };
struct Ping {
  bool operator==(const Ping&) const = default;
};
struct Vote {
  int term = 0;
  std::optional<ProcessId> to;
  Role role = Role::kFollower;
  PHI_FIELDS(term, to, role)
  bool operator==(const Vote&) const = default;
};

template <class T>
void expect_round_trip(const T& value) {
  const std::string bytes = to_bytes(value);
  EXPECT_TRUE(from_bytes<T>(bytes) == value) << to_text(value);
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THROW(from_bytes<T>(bytes.substr(0, size)), DecodeError) << to_text(value);
  }
  EXPECT_THROW(from_bytes<T>(bytes + "x"), DecodeError);
}

TEST(Group, NeedsAMajorityOfSurvivors) {
  EXPECT_EQ(Group(64, 31).quorum(), 33U);
  EXPECT_THROW(Group(2, 0), std::invalid_argument);
  EXPECT_THROW(Group(65, 1), std::invalid_argument);
  EXPECT_THROW(Group(3, 1).member(ProcessId(3)), std::invalid_argument);
  try {
    const Group group(4, 2);
    FAIL() << group.quorum();
  } catch (const std::invalid_argument& error) {
    EXPECT_STREQ(error.what(),
                 "n > 2f is needed: with 4 processes, faults can be 1 at most, not 2");
  }
}

TEST(ProcessSet, ReachesTheLastProcess) {
  EXPECT_EQ(ProcessSet::all(64).size(), 64U);
  EXPECT_EQ((ProcessSet::all(64) - ProcessSet::all(63)).front(), kP64);
}

TEST(View, OwnsItsEntries) {
  const auto value = std::make_shared<int>(7);
  {
    View<std::shared_ptr<int>> view;
    view.insert(kP1, value);
    view.insert(kP64, value);
    View<std::shared_ptr<int>> part(view, {kP64});
    EXPECT_EQ(value.use_count(), 4);
    EXPECT_EQ(part.find(kP1), nullptr);
    part = view;
    view.keep({kP2});
    EXPECT_EQ(value.use_count(), 3);
  }
  EXPECT_EQ(value.use_count(), 1);
}

TEST(Codec, GivesBackWhatItWasGivenAndRefusesLessOrMore) {
  View<std::string> view;
  view.insert(kP2, std::string("a\0b", 3));
  view.insert(kP64, "");
  expect_round_trip(view);
  expect_round_trip(std::numeric_limits<std::int64_t>::min());
  expect_round_trip(std::numeric_limits<std::uint64_t>::max());
  expect_round_trip(
      std::vector<std::variant<Ping, Vote>>{Ping{}, Vote{-3, kP2, Role::kPreCandidate}});
  expect_round_trip(std::map<int, std::set<std::string>>{{1, {"x", "y"}}, {2, {}}});
  expect_round_trip(std::vector<bool>{true, false, true});
  expect_round_trip(std::array<std::uint8_t, 3>{1, 2, 255});
  expect_round_trip(PerProcess<double>(3, 0.5));
}

// :unsigned_char_test runs this with the other sign.
TEST(Codec, ACharIsTheSameWhetherItIsSignedOrNot) {
  enum class Letter : char { kA = 'a' };
  EXPECT_EQ(to_bytes('a'), "\xC2\x01");
  EXPECT_EQ(to_bytes(Letter::kA), "\xC2\x01");
  EXPECT_EQ(to_bytes(L'a'), "\xC2\x01");
  EXPECT_EQ(to_bytes('\xFF'), "\x01");
  EXPECT_EQ(from_bytes<char>("\x01"), '\xFF');
  EXPECT_EQ(from_bytes<Letter>("\xC2\x01"), Letter::kA);
}

TEST(Codec, BadBytesCannotAskForMuchMemory) {
  EXPECT_THROW(from_bytes<std::vector<int>>(to_bytes(std::uint64_t{1} << 60)), DecodeError);
}

TEST(Text, NamesFieldsTypesAndEnumerators) {
  const Vote vote{2, kP2, Role::kPreCandidate};
  EXPECT_EQ(to_text(vote), "Vote{term=2, to=p2, role=pre-candidate}");
  EXPECT_EQ(to_json_text(vote), R"({"term": 2, "to": "p2", "role": "pre-candidate"})");
  EXPECT_EQ(to_text(std::variant<Ping, Vote>()), "Ping");
  EXPECT_EQ(to_text(static_cast<Role>(9)), "9");
}

TEST(Text, ShowsAViewAsThePaperDoes) {
  View<int> view;
  view.insert(kP2, 1);
  EXPECT_EQ(to_text(view, 3), "(⊥, 1, ⊥)");
  EXPECT_EQ(to_json_text(view, 3), "[null, 1, null]");
}

TEST(Utf8, DecodesOneCharacterAndRefusesWhatIsIllFormed) {
  EXPECT_EQ(detail::first_character("ab").bytes, 1U);
  EXPECT_EQ(detail::first_character("⊥\xFF").code, U'⊥');
  EXPECT_EQ(detail::first_character("\xF4\x8F\xBF\xBF").code, U'\U0010FFFF');
  // Cut short, overlong, surrogates, and past U+10FFFF.
  for (const char* bytes :
       {"", "\x80", "\xE2\x8A", "\xE2\x8Az", "\xC0\xBC", "\xE0\x9F\xBF", "\xF0\x8F\xBF\xBF",
        "\xED\xA0\x80", "\xED\xBF\xBF", "\xF4\x90\x80\x80", "\xF8\x88\x80\x80\x80"}) {
    EXPECT_EQ(detail::first_character(bytes).bytes, 0U) << to_text(std::string(bytes));
  }
}

TEST(Text, AnyBytesMakeValidJson) {
  EXPECT_EQ(to_json_text(std::string("Φ\"\\\n\xFF\xED\xA0\x80")),
            R"("Φ\"\\\u000a\u00ff\u00ed\u00a0\u0080")");
}

TEST(Context, RefusesWhatNoDriverCouldDo) {
  Effects<int, int> effects;
  Context<int, int> context(kP1, 3, effects);
  EXPECT_THROW(context.send(kP1, 0), std::invalid_argument);
  EXPECT_THROW(context.send(ProcessId(3), 0), std::invalid_argument);
  EXPECT_THROW(context.set_timer(32), std::invalid_argument);
  EXPECT_THROW(context.flip_coin(0), std::invalid_argument);
  context.flip_coin(2);
  EXPECT_THROW(context.flip_coin(2), std::logic_error);
  EXPECT_TRUE(effects.messages.empty());
}

}  // namespace
}  // namespace phi
