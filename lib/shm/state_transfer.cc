#include "phi/shm/state_transfer.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "phi/core/text.h"
#include "phi/shm/ring.h"

namespace phi::shm::detail {
namespace {

// A slot's `request`. No value comes twice, since each try takes a new ticket. The donor fills its
// snapshot buffer and then stores the request in it; the asker reads the buffer and then changes
// the request.
struct Request {
  static constexpr std::uint64_t kAsking = 0x80;
  static constexpr std::uint64_t kNextPiece = std::uint64_t{1} << 8;
  static constexpr std::uint64_t kNextTicket = std::uint64_t{1} << 36;

  bool asking() const { return (word & kAsking) != 0; }
  ProcessId donor() const { return ProcessId(word % kMaxProcesses); }
  std::uint64_t piece() const { return word % kNextTicket / kNextPiece; }
  std::uint64_t ticket() const { return word / kNextTicket; }

  std::uint64_t word;
};

// The words of a snapshot buffer.
enum BufferWord : std::uint8_t { kAnswered, kTotalBytes, kPiece };

}  // namespace

StateTransfer::StateTransfer(const Segment& segment, std::chrono::nanoseconds patience)
    : segment_(segment),
      patience_(std::max<std::chrono::nanoseconds>(patience, std::chrono::milliseconds(10))),
      shipments_(segment.identity().processes) {
  // An earlier owner of the slot may have died asking.
  Word& request = segment_.control(segment_.self()).request;
  request = request & ~Request::kAsking;
}

void StateTransfer::serve(std::optional<std::uint64_t> instance,
                          const std::function<std::string()>& take_snapshot) {
  for (const ProcessId asker : segment_.others()) {
    const Request request{segment_.control(asker).request};
    Shipment& shipment = shipments_[asker];
    if (!request.asking() || request.donor() != segment_.self()) {
      if (shipment.ticket != 0) std::exchange(shipment, {});
      continue;
    }
    const std::span<Word> buffer = segment_.snapshot_buffer(segment_.self(), asker);
    if (buffer[kAnswered] == request.word) continue;
    if (shipment.ticket != request.ticket()) {
      // A later piece is of a snapshot that an earlier owner of this slot took.
      if (request.piece() != 0) continue;
      if (!instance || *instance < segment_.control(asker).first) continue;
      shipment = {request.ticket(), take_snapshot()};
    }
    const std::size_t room = buffer.subspan(kPiece).size_bytes();
    const std::string_view snapshot = shipment.snapshot;
    store_bytes(snapshot.substr(request.piece() * room, room), buffer.subspan(kPiece));
    buffer[kTotalBytes] = snapshot.size();
    buffer[kAnswered] = request.word;
    segment_.header().wake_all();
  }
}

bool StateTransfer::is_asked_beyond(std::uint64_t instance) const {
  for (const ProcessId asker : segment_.others()) {
    const Control& theirs = segment_.control(asker);
    const Request request{theirs.request};
    if (!request.asking() || request.donor() != segment_.self()) continue;
    if (theirs.first > instance && segment_.is_attached(asker)) return true;
  }
  return false;
}

std::optional<ProcessId> StateTransfer::silent_donor() const {
  const Request request{segment_.control(segment_.self()).request};
  if (!request.asking() || request.piece() != 0) return std::nullopt;
  if (segment_.snapshot_buffer(request.donor(), segment_.self())[kAnswered] == request.word) {
    return std::nullopt;
  }
  return request.donor();
}

std::optional<std::string> StateTransfer::fetch() {
  Word& own = segment_.control(segment_.self()).request;
  const Request request{own};
  if (!request.asking()) {
    ask_next_donor();
    return std::nullopt;
  }
  const std::span<const Word> buffer = segment_.snapshot_buffer(request.donor(), segment_.self());
  if (buffer[kAnswered] != request.word) {
    if (!segment_.is_attached(request.donor())) {
      ask_next_donor();
    } else if (Clock::now() >= due_) {
      // A large snapshot may take every donor longer than that.
      if (patience_ < std::chrono::minutes(1)) patience_ *= 2;
      ask_next_donor();
    }
    return std::nullopt;
  }
  const std::size_t total = buffer[kTotalBytes];
  const auto piece = buffer.subspan(kPiece);
  load_bytes(piece, std::min(total - fetched_.size(), piece.size_bytes()), fetched_);
  if (fetched_.size() < total) {
    ask(request.word + Request::kNextPiece);
    return std::nullopt;
  }
  own = request.word & ~Request::kAsking;
  return std::exchange(fetched_, {});
}

void StateTransfer::ask_next_donor() {
  const Request last{segment_.control(segment_.self()).request};
  const std::size_t processes = segment_.identity().processes;
  for (std::size_t step = 1; step <= processes; ++step) {
    const ProcessId donor((last.donor() + step) % processes);
    if (donor == segment_.self() || Request{segment_.control(donor).request}.asking()) continue;
    if (!segment_.is_attached(donor)) continue;
    fetched_.clear();
    ask((last.ticket() + 1) * Request::kNextTicket + Request::kAsking + donor);
    return;
  }
  throw Error(Error::Kind::kNoSnapshot, segment_.path(),
              to_text(segment_.self()) +
                  " cannot rejoin, as no running member has the state; to start anew, stop all "
                  "members and run `phi segments --remove`");
}

void StateTransfer::ask(std::uint64_t request) {
  segment_.control(segment_.self()).request = request;
  due_ = after(patience_);
  segment_.header().wake_all();
}

}  // namespace phi::shm::detail
