#include "phi/model/any_process.h"

#include <algorithm>
#include <array>
#include <utility>

#include "phi/core/codec.h"

namespace phi::sim {

void AnyProcess::attach_disk(const SimulatedDisk& contents) {
  disk_ = std::make_unique<SimulatedDisk>(contents);
  list_->disk = disk_.get();
}

void AnyProcess::arm(CrashPoint point, bool keeps_moment) {
  point_ = point;
  keeps_moment_ = keeps_moment;
  kept_.reset();
  delivery_.reset();
  saved_disk_.reset();
  list_->listener = this;
}

void AnyProcess::take_back_outputs(std::size_t count) {
  EffectList::Place kept = list_->end();
  for (; count > 0 && kept.outputs > 0; --count) {
    --kept.outputs;
    const std::uint32_t position = list_->output_positions[kept.outputs] + kept.outputs;
    for (EffectList::Answer& answer : list_->answers) {
      if (answer.position > position) --answer.position;
    }
  }
  truncate(kept);
}

std::string AnyProcess::last_outputs(std::size_t count) const {
  count = std::min(count, outputs());
  if (count == 0) return "any output";
  const std::string first = output_text(outputs() - count);
  return count == 1 ? "its last output, " + first
                    : "its last " + std::to_string(count) + " outputs, from " + first + " on";
}

void AnyProcess::disarm() { list_->listener = nullptr; }

std::optional<std::string> AnyProcess::stored() const {
  std::string bytes;
  if (disk_) encode(saved_disk_ ? *saved_disk_ : *disk_, bytes);
  return encode_durable(bytes) ? std::optional(std::move(bytes)) : std::nullopt;
}

void AnyProcess::note_delivery() {
  if (auto bytes = stored()) delivery_ = {list_->end(), std::move(*bytes)};
}

// No code of the node runs between the moments just before and just after an effect. So the two
// points have one state of the node, and differ only in whether the effect is kept.
void AnyProcess::before_effect(EffectList::Kind kind) {
  using Of = CrashPoint::Of;
  const Of own =
      std::array{Of::kWrites, Of::kOutputs, Of::kReplies}[static_cast<std::size_t>(kind)];
  if (kept_ || (point_.of != own && point_.of != CrashPoint::Of::kEffects)) return;
  if (point_.count_in(*list_) + 1 < point_.number) return;
  point_ = CrashPoint{1, own, point_.before}.past(*list_);
  kept_ = point_.before ? list_->end() : EffectList::after(list_->end(), kind);
  if (!keeps_moment_) return;
  save_moment();
  if (disk_) saved_disk_ = std::make_unique<SimulatedDisk>(*disk_);
}

std::optional<AnyProcess::Crash> AnyProcess::crash_if_due() {
  const std::optional<Delivery> delivery = std::exchange(delivery_, {});
  if (!kept_) return std::nullopt;
  if (delivery && delivery->at == *kept_ && delivery->stored == stored()) {
    kept_ = list_->next(*kept_);
    point_.before = false;
  }
  const Crash crash{point_, keeps_moment_ || *kept_ != list_->end()};
  truncate(*kept_);
  if (keeps_moment_) restore_moment();
  if (saved_disk_) *disk_ = *std::exchange(saved_disk_, nullptr);
  kept_.reset();
  disarm();
  return crash;
}

}  // namespace phi::sim
