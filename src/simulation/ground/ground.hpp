#pragma once

#include <memory>

#include "simulation/ground/terrain.hpp"
#include "simulation/ground/texture.hpp"
#include "simulation/scenario/scenario.hpp"

namespace godwit {

/// The scenario with its site moved to the middle of its orthophoto, and to its elevation model's mean height.
/// Throws InputError if either file cannot serve.
[[nodiscard]] Scenario placed_on_its_ground(Scenario scenario);

[[nodiscard]] SiteFrame site_frame_of(const Site& site);

/// `rise_bearing_rad` is the direction in which the ground rises, if the scenario says that it does.
[[nodiscard]] Terrain make_terrain(const Scenario& scenario, std::uint32_t seed, double rise_bearing_rad);
[[nodiscard]] std::unique_ptr<Texture> make_ground_texture(const Scenario& scenario, std::uint32_t seed);
/// The same in another year: a third of the fields differ, and on procedural land the sun stands elsewhere.
[[nodiscard]] std::unique_ptr<Texture> make_earlier_ground_texture(const Scenario& scenario, std::uint32_t seed);

/// White in blobs about `blob_m` wide over `cover` of the plane, and black elsewhere.
[[nodiscard]] std::unique_ptr<Texture> make_cover_mask(std::uint64_t key, double cover, double blob_m, double edge);
/// Tree crowns over a third of the plane, and black between them. Even in an image's dim corners, a crown is no darker
/// than kDarkestCrownGrey.
[[nodiscard]] std::unique_ptr<Texture> make_crowns(std::uint64_t key);
[[nodiscard]] std::unique_ptr<Texture> make_ripples(std::uint64_t key);
[[nodiscard]] std::unique_ptr<Texture> make_cloud_tops(std::uint64_t key);

}  // namespace godwit
