// The lanes, marks, labels and arrows of a space-time diagram. Their shapes are in page.html.
//
// Nothing here has a size in pixels, so that rows can grow with their text and lanes shrink with
// the window. diagram.css places an element by its grid-row, by --p, the lane of its left edge, and
// by
// --across, its width in lanes.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/report/diagram.h"
#include "tools/report/faults.h"
#include "tools/report/run.h"

namespace phi::report {

class Drawing {
 public:
  explicit Drawing(const Run& run);

  // The variables by which diagram.css spaces the lanes.
  std::string style() const;

  // Returns what goes within the step's row. `attributes` go on each arrow from an earlier row.
  std::string draw(const trace::ToldStep& event, std::span<const CutLoss> losses,
                   std::string_view attributes);
  // The lanes, and the arrows between the rows that have been drawn.
  std::string across_rows() const;

 private:
  double y(std::size_t step) const;
  std::string grid_rows(std::size_t from, std::size_t to) const;
  std::string lane(ProcessId p) const;
  double sag(const trace::ToldStep& event) const;
  bool is_far(std::size_t from, std::size_t to) const;
  std::string arrow(const trace::ToldStep& event, std::string_view attributes) const;
  std::string labels(const trace::ToldStep& event) const;

  const Run& run_;
  Rows rows_;
  // Of the marks on each lane, from the top.
  std::vector<std::vector<double>> levels_;
  // One less than the lanes, but at least 1.
  double gaps_;
  // What the labels of the outer lanes would like.
  double label_room_ = 0;
  std::string arrows_;
};

}  // namespace phi::report
