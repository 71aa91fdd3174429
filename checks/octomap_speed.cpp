// Times OctoMap on the frames that sim/examples/map_speed.rs sends it, at the same resolution and range as Jink's map.
//
//     c++ -O3 checks/octomap_speed.cpp -loctomap -loctomath -o target/octomap_speed

#include <octomap/OcTree.h>

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <vector>

int main() {
  const double voxel = 0.1, range = 8.0;
  octomap::OcTree tree(voxel);
  for (std::uint32_t count; std::fread(&count, sizeof count, 1, stdin) == 1 && count > 0;) {
    std::vector<float> numbers(3 * std::size_t{count});
    if (std::fread(numbers.data(), sizeof(float), numbers.size(), stdin) != numbers.size()) return 1;
    octomap::Pointcloud cloud;
    for (std::size_t at = 3; at < numbers.size(); at += 3) cloud.push_back(numbers[at], numbers[at + 1], numbers[at + 2]);

    // Its fastest way: one ray for each voxel that is hit, and no update of the inner nodes.
    const auto began = std::chrono::steady_clock::now();
    tree.insertPointCloud(cloud, {numbers[0], numbers[1], numbers[2]}, range, /*lazy_eval=*/true, /*discretize=*/true);
    const std::chrono::duration<double, std::milli> taken = std::chrono::steady_clock::now() - began;
    std::printf("%f\n", taken.count());
    std::fflush(stdout);
  }
}
