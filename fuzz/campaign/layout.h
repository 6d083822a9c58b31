// The files of a campaign's folder, as docs/formats.md describes them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "fuzz/campaign/state.h"

namespace phi::campaign {

inline constexpr std::string_view kMarkerName = "phi-campaign";
inline constexpr std::string_view kFoundMark = "\n# Found at ";

// What the marker file holds.
std::string marker_text();
// Throws std::runtime_error unless the folder is a campaign's, in this format.
void check_format(const std::filesystem::path& folder);

// Holds a file for each campaign that is running or was cut short.
std::filesystem::path outboxes_folder(const std::filesystem::path& folder);
// Holds a folder for each setting.
std::filesystem::path targets_folder(const std::filesystem::path& folder);
// Twelve hex digits for a setting's flags. The names of its folder and its findings end in them.
std::string target_id(std::string_view setting);
std::filesystem::path target_folder(const std::filesystem::path& folder, std::string_view setting);

std::string progress_text(const TargetState& target);
// Throws std::runtime_error, "file:line: cause".
TargetState read_progress(const std::filesystem::path& file);
// From a target's own folder, or nothing if it has no files yet. What a user chose is also in the
// file `setting`, and so outlasts the loss of `progress`. Throws like read_progress().
std::optional<TargetState> read_target(const std::filesystem::path& own);
// Throws std::runtime_error if the campaign has fuzzed a setting, and no longer knows which.
void check_settings_are_kept(const std::filesystem::path& folder);

}  // namespace phi::campaign
