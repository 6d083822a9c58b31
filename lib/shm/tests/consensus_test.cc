#include "phi/shm/consensus.h"

#include <gtest/gtest.h>

#include <array>
#include <future>
#include <latch>
#include <optional>
#include <string>

#include "phi/core/text.h"
#include "phi/phi/coin.h"
#include "phi/phi/phi.h"
#include "phi/shm/testing.h"

namespace phi::shm {
namespace {

using Member = Consensus<PhiCoin<std::string>>;
using enum Error::Kind;

class ConsensusTest : public InDirectory {
 protected:
  // One instance, with the two taking turns.
  static std::string agree(Member& one, Member& other) {
    one.start("a" + std::to_string(one.instance()));
    other.start("b" + std::to_string(other.instance()));
    std::optional<Member::Output> ours;
    std::optional<Member::Output> theirs;
    for (int turn = 0; turn < 1000 && !(ours && theirs); ++turn) {
      if (!ours) ours = one.wait_for(kNoWait);
      if (!theirs) theirs = other.wait_for(kNoWait);
    }
    EXPECT_TRUE(ours == theirs);
    return to_text(ours, 3);
  }
};

TEST_F(ConsensusTest, AMemberThatComesAfterTheOthersHaveLeftLearnsTheDecision) {
  {
    Member one(base_);
    Member other(base_);
    EXPECT_EQ(agree(one, other), R"(("a0", "b0", ⊥))");
  }
  EXPECT_EQ(to_text(Member(base_).propose("late"), 3), R"(("a0", "b0", ⊥))");
  EXPECT_FALSE(std::filesystem::exists(path()));
}

class EndsWhenEmptyTest : public ConsensusTest {
 protected:
  EndsWhenEmptyTest() { base_.ends_when_empty = Options().ends_when_empty; }

  void let_two_decide_and_leave() const {
    Member one(slot(0, kNoWait));
    Member other(slot(1, kNoWait));
    EXPECT_EQ(agree(one, other), R"(("a0", "b0", ⊥))");
  }
  // It stays until all that `came` counts have come, however late their threads are.
  std::future<std::string> propose_apart(const std::string& wish, std::latch& came) const {
    return std::async(std::launch::async, [wish, &came, this] {
      Member member(base_);
      came.arrive_and_wait();
      return to_text(member.propose(wish), 3);
    });
  }
};

TEST_F(EndsWhenEmptyTest, ANewRunNeverGetsTheOldDecision) {
  for (int run = 0; run < 20; ++run) {
    let_two_decide_and_leave();
    std::latch came(3);
    std::array decisions = {propose_apart("new", came), propose_apart("new", came),
                            propose_apart("new", came)};
    const std::string first = decisions[0].get();
    EXPECT_EQ(first.find("a0"), std::string::npos);
    EXPECT_EQ(decisions[1].get(), first);
    EXPECT_EQ(decisions[2].get(), first);
    EXPECT_FALSE(std::filesystem::exists(path()));
  }
}

TEST_F(EndsWhenEmptyTest, ALatecomerIsRefusedOnceTheOthersHaveGone) {
  let_two_decide_and_leave();
  EXPECT_TRUE(fails(kEnded, "has ended without this member", [&] { Member{slot(2, kNoWait)}; }));
  EXPECT_FALSE(std::filesystem::exists(path()));
  let_two_decide_and_leave();
}

TEST_F(EndsWhenEmptyTest, ARunningGroupTakesALatecomerAtOnce) {
  Member one(slot(0, kNoWait));
  Member other(slot(1, kNoWait));
  const std::string decision = agree(one, other);
  EXPECT_EQ(to_text(Member(base_).propose("late"), 3), decision);
}

TEST_F(EndsWhenEmptyTest, AMemberThatStaysAwayHoldsNobodyUpForALongGracePeriod) {
  Member one(slot(0, kNoWait));
  Member other(slot(1, kForEver));
  EXPECT_EQ(agree(one, other), R"(("a0", "b0", ⊥))");
}

TEST_F(ConsensusTest, AMinorityDecidesNothing) {
  Member alone(base_);
  EXPECT_THROW(alone.wait_for(kNoWait), std::logic_error);
  alone.start("a");
  EXPECT_FALSE(alone.wait_for(kNoWait));
  EXPECT_THROW(alone.start("b"), std::logic_error);
}

TEST_F(ConsensusTest, AnOversizeValueIsRefusedAndCostsNoInstance) {
  Member one(base_);
  Member other(base_);
  EXPECT_TRUE(fails(kTooLarge, "257 bytes is over the limit of 256",
                    [&] { one.propose(std::string(255, 'x')); }));
  EXPECT_EQ(agree(one, other), R"(("a0", "b0", ⊥))");
  EXPECT_NO_THROW(one.start(std::string(254, 'x')));
}

TEST_F(ConsensusTest, AnOvertakenMemberIsToldAndRejoins) {
  Member one(slot(0, kNoWait));
  std::optional<Member> other(slot(1, kNoWait));
  Member slow(slot(2));
  while (one.instance() < 100) agree(one, *other);
  EXPECT_TRUE(fails(kFellBehind, "p3 fell behind", [&] { slow.propose("c"); }));
  slow.rejoin();
  EXPECT_EQ(slow.instance(), 99);
  EXPECT_EQ(to_text(slow.propose("c"), 3), R"(("a99", "b99", ⊥))");
  other.reset();
  EXPECT_EQ(agree(one, slow), R"(("a100", ⊥, "b100"))");
}

TEST_F(ConsensusTest, AMemberThatDiedInAnInstanceComesBackAfterIt) {
  Member one(slot(0));
  Member other(slot(1));
  Member(slot(2)).start("first life");
  Member reborn(slot(2));
  EXPECT_EQ(reborn.instance(), 1);
  reborn.start("second life");
  EXPECT_EQ(agree(one, other).find("second life"), std::string::npos);
}

TEST_F(ConsensusTest, MembersMustRunTheSameProtocol) {
  const Consensus<Phi<int>> founder(base_, Reading{.decide = Decide::kEqual});
  EXPECT_TRUE(fails(kWrongSetting, "runs phi::Phi<int>, not phi::PhiCoin<std::string>",
                    [&] { Member member(base_); }));
  EXPECT_TRUE(fails(kWrongSetting, "with other arguments",
                    [&] { Consensus<Phi<int>> member(base_, Reading{}); }));
}

}  // namespace
}  // namespace phi::shm
