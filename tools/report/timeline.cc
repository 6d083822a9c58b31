#include "tools/report/timeline.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <string_view>
#include <utility>

#include "phi/base/words.h"
#include "tools/report/escape.h"

namespace phi::report {
namespace {

constexpr double kBarCharacterWidth = 7.3;
constexpr double kPadding = 7;
constexpr double kLeastGap = 14;
constexpr double kAxisHeight = 26;
constexpr double kRowHeight = 32;
constexpr double kBarHeight = 22;
constexpr std::size_t kLabelCharacters = 44;
constexpr std::size_t kTooltipCharacters = 1000;

constexpr std::string_view kInk = "var(--ink,#1b222c)";
constexpr std::string_view kDim = "var(--dim,#5c6775)";
constexpr std::string_view kFaint = "var(--faint,#a3acb7)";
constexpr std::string_view kRule = "var(--rule,#dce1e7)";
constexpr std::string_view kPanel = "var(--panel,#f4f6f8)";
constexpr std::string_view kBad = "var(--bad,#c41f32)";
constexpr std::string_view kBadWash = "var(--bad-wash,#fdeef0)";

// A long label loses its middle, since a reply stands at its end.
std::string fitted(std::string_view label) {
  std::string line = one_line(label);
  const std::size_t characters = base::count_characters(line);
  if (characters <= kLabelCharacters) return line;
  const std::size_t half = kLabelCharacters / 2;
  return shorten(line, half) + line.substr(base::cut_text(line, characters - half).size());
}

double width_of(std::string_view text) {
  return kBarCharacterWidth * static_cast<double>(base::count_characters(text)) + 2 * kPadding;
}

std::string text_at(double x, double y, std::string_view colour, std::string_view text) {
  return fmt::format(R"(<text x="{:.0f}" y="{:.0f}" style="fill:{}">{}</text>)", x, y, colour,
                     markup(text));
}

class Timeline {
 public:
  Timeline(const std::vector<Lane>& lanes, const std::string& unit) : lanes_(lanes), unit_(unit) {
    double x = width_of(fitted(unit));
    std::multimap<std::uint64_t, const Bar*> by_end;
    for (const Lane& lane : lanes) {
      x = std::max(x, width_of(fitted(lane.name)));
      for (const Bar& bar : lane.bars) {
        xs_[bar.begin] = xs_[bar.end.value_or(bar.begin)] = 0;
        if (bar.end) by_end.emplace(*bar.end, &bar);
      }
    }
    for (auto& [position, its_x] : xs_) {
      const auto [first, end] = by_end.equal_range(position);
      its_x = x + kLeastGap;
      for (auto it = first; it != end; ++it) {
        if (it->second->begin < position) its_x = std::max(its_x, least_right(*it->second));
      }
      x = its_x;
      // A bar that ends where it begins has its room on the right of that position.
      for (auto it = first; it != end; ++it) x = std::max(x, least_right(*it->second));
    }
    for (const Lane& lane : lanes) {
      for (const Bar& bar : lane.bars) x = std::max(x, least_right(bar));
    }
    width_ = x + 3 * kLeastGap;
  }

  std::string svg() {
    for (const Lane& lane : lanes_) draw(lane);
    return fmt::format(
        R"(<svg class="timeline" xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" )"
        R"(height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" xml:space="preserve" )"
        R"(style="font:12px ui-monospace,'DejaVu Sans Mono',Menlo,Consolas,monospace">{2}{3}</svg>)",
        width_, y_, axis(), body_);
  }

 private:
  double least_right(const Bar& bar) const {
    return xs_.at(bar.begin) + width_of(fitted(bar.label));
  }

  double right(const Bar& bar) const {
    return bar.end ? std::max(xs_.at(*bar.end), least_right(bar)) : width_ - 1;
  }

  void draw(const Lane& lane) {
    body_ += fmt::format(R"(<path d="M0 {:.0f}H{:.0f}" style="stroke:{}"/>)", y_, width_, kRule);
    body_ += text_at(kPadding, y_ + kRowHeight / 2 + 4, kDim, fitted(lane.name));
    std::vector<const Bar*> bars;
    for (const Bar& bar : lane.bars) bars.push_back(&bar);
    std::ranges::sort(bars, {}, [](const Bar* bar) { return std::pair(bar->begin, bar); });
    // How far each row is filled.
    std::vector<double> rows = {0};
    for (const Bar* bar : bars) {
      auto row = std::ranges::find_if(rows, [&](double end) { return end <= xs_.at(bar->begin); });
      if (row == rows.end()) row = rows.insert(row, 0);
      *row = right(*bar);
      draw(*bar, y_ + kRowHeight * static_cast<double>(row - rows.begin()));
    }
    y_ += kRowHeight * static_cast<double>(rows.size());
  }

  void draw(const Bar& bar, double top) {
    const double left = xs_.at(bar.begin);
    const std::string when = bar.end ? fmt::format("{} {} to {}", unit_, bar.begin, *bar.end)
                                     : fmt::format("from {} {}", unit_, bar.begin);
    body_ += fmt::format(
        R"(<g{}><title>{} ({})</title><rect x="{:.0f}" y="{:.0f}" width="{:.0f}" height="{:.0f}" )"
        R"(rx="4" style="fill:{};stroke:{};stroke-width:{}{}"/>{}</g>)",
        bar.marked ? R"( class="marked")" : "",
        markup(shorten(one_line(bar.label), kTooltipCharacters)), markup(when), left,
        top + (kRowHeight - kBarHeight) / 2, right(bar) - left, kBarHeight,
        bar.marked ? kBadWash : kPanel, bar.marked ? kBad : kFaint, bar.marked ? 2 : 1,
        bar.end ? "" : ";stroke-dasharray:4 3",
        text_at(left + kPadding, top + kRowHeight / 2 + 4, bar.marked ? kBad : kInk,
                fitted(bar.label)));
    body_ += '\n';
  }

  // Numbers as many positions as have room.
  std::string axis() const {
    std::string out = text_at(kPadding, kAxisHeight - 10, kDim, fitted(unit_));
    double filled = 0;
    for (const auto& [position, x] : xs_) {
      const std::string number = std::to_string(position);
      const double left = x - width_of(number) / 2 + kPadding;
      if (left < filled) continue;
      filled = left + width_of(number) - kPadding;
      out += text_at(left, kAxisHeight - 10, kDim, number);
      out += fmt::format(R"(<path d="M{:.0f} {:.0f}V{:.0f}" style="stroke:{}"/>)", x,
                         kAxisHeight - 6, y_, kRule);
    }
    return out;
  }

  const std::vector<Lane>& lanes_;
  const std::string& unit_;
  std::map<std::uint64_t, double> xs_;
  double width_ = 0;
  double y_ = kAxisHeight;
  std::string body_;
};

}  // namespace

std::string timeline_svg(const std::vector<Lane>& lanes, const std::string& unit) {
  return Timeline(lanes, unit).svg();
}

}  // namespace phi::report
