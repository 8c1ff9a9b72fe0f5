#include "jobs/campaign/campaign.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <map>
#include <sstream>
#include <thread>

#include "files/input_error.hpp"
#include "files/outputs.hpp"
#include "jobs/campaign/result_json.hpp"
#include "jobs/campaign/result_store.hpp"
#include "jobs/campaign/scored_flight.hpp"
#include "reports/campaign_outputs.hpp"
#include "simulation/flight.hpp"
#include "simulation/ground/ground.hpp"

namespace godwit {
namespace {

constexpr auto kPollStep = std::chrono::milliseconds(20);
constexpr std::string_view kRankIsDone = "done";

/// Thrown into a flight when another thread has failed.
struct Abandoned : std::exception {};

/// Threads that each run `work(stop)`. The first failure raises `stop`, and join() throws it.
class Crew {
 public:
  Crew(std::size_t size, const std::function<void(const std::atomic<bool>&)>& work) {
    for (std::size_t i = 0; i < size; ++i) {
      threads_.push_back(std::async(std::launch::async, [this, work] {
        try {
          work(stop_);
        } catch (const Abandoned&) {
          return;
        } catch (...) {
          stop_ = true;
          throw;
        }
      }));
    }
  }
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew() { stop_ = true; }

  [[nodiscard]] bool has_failed() const { return stop_; }
  [[nodiscard]] bool is_done() const {
    return std::ranges::all_of(threads_, [](const std::future<void>& thread) {
      return thread.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
  }
  void join() {
    for (std::future<void>& thread : threads_) thread.get();
  }

 private:
  std::atomic<bool> stop_ = false;
  std::vector<std::future<void>> threads_;
};

/// The flights still to fly, and how far each has come. Threads may share it.
class JobBoard {
 public:
  explicit JobBoard(std::vector<FlightJob> jobs) : jobs_(std::move(jobs)), shares_(jobs_.size()) {}

  [[nodiscard]] std::size_t size() const { return jobs_.size(); }
  [[nodiscard]] const FlightJob& job(std::size_t index) const { return jobs_.at(index); }
  /// size() or more when none is left.
  [[nodiscard]] std::size_t take() { return next_++; }
  void set_share(std::size_t index, double share) { shares_.at(index).store(share, std::memory_order_relaxed); }

  [[nodiscard]] double share_done() const {
    double done = 0;
    double total = 0;
    for (std::size_t i = 0; i < jobs_.size(); ++i) {
      // Rough costs: rendering, then each system that reads the frames, against a flight without them.
      const auto readers = static_cast<double>(std::ranges::count_if(jobs_[i].systems, uses_camera));
      const double cost = 1 + (readers > 0 ? 12 + 12 * readers : 0);
      done += cost * shares_[i].load(std::memory_order_relaxed);
      total += cost;
    }
    return total > 0 ? done / total : 1;
  }

 private:
  std::vector<FlightJob> jobs_;
  std::vector<std::atomic<double>> shares_;
  std::atomic<std::size_t> next_ = 0;
};

std::vector<FlightJob> missing_jobs(const CampaignPlan& plan, const ResultStore& store) {
  std::vector<FlightJob> jobs;
  for (const std::uint32_t seed : plan.seeds) {
    std::map<System, FlightJob> by_pilot;
    for (const System system : plan.systems) {
      if (store.load(system, seed)) continue;
      by_pilot.try_emplace(pilot_for(system, plan.scenario), FlightJob{seed}).first->second.systems.push_back(system);
    }
    for (auto& [pilot, job] : by_pilot) jobs.push_back(std::move(job));
  }
  return jobs;
}

// Between ranks, an order is "INDEX SEED SYSTEM,SYSTEM", or empty when none is left. A request is empty at first, and
// after that the last order's index and then its results, a line each.

void work_for_root(const CampaignPlan& plan, Cluster& cluster) {
  const std::string fingerprint = fingerprint_of(plan.scenario);
  Crew crew(plan.jobs, [&](const std::atomic<bool>& stop) {
    for (std::string order = cluster.ask_root(""); !order.empty();) {
      std::size_t index = 0;
      FlightJob job;
      std::string systems;
      std::istringstream(order) >> index >> job.seed >> systems;
      job.systems = parse_systems(systems);
      std::string request = std::to_string(index) + "\n";
      const auto check_stop = [&](double /*share*/) {
        if (stop) throw Abandoned();
      };
      for (const FlightResult& result : fly_and_score(plan.scenario, job, check_stop)) {
        request += to_json(result, fingerprint);
      }
      order = cluster.ask_root(request);
    }
  });
  crew.join();
  static_cast<void>(cluster.ask_root(std::string(kRankIsDone)));
}

std::string answer_rank(const std::string& request, const std::string& fingerprint, JobBoard& board,
                        const ResultStore& store) {
  std::istringstream lines(request);
  if (std::string line; std::getline(lines, line)) {
    const std::size_t index = std::stoul(line);
    while (std::getline(lines, line)) {
      const std::optional<StoredResult> stored = parse_result(line);
      if (!stored || !stored->result || stored->fingerprint != fingerprint || stored->result->build != build_digest()) {
        throw InputError("a rank has another scenario or build; give every machine the same files and program");
      }
      store.save(*stored->result);
    }
    board.set_share(index, 1);
  }
  const std::size_t index = board.take();
  if (index >= board.size()) return "";
  std::string order = std::to_string(index) + " " + std::to_string(board.job(index).seed) + " ";
  for (const System system : board.job(index).systems) order.append(to_string(system)).append(",");
  order.pop_back();
  return order;
}

/// Returns how many flights the other ranks flew.
std::size_t fly_jobs(const CampaignPlan& plan, JobBoard& board, const ResultStore& store, Cluster& cluster,
                     const std::function<void(double)>& on_progress) {
  Crew crew(std::min<std::size_t>(plan.jobs, board.size()), [&](const std::atomic<bool>& stop) {
    for (std::size_t index = board.take(); index < board.size(); index = board.take()) {
      const auto show = [&](double share) {
        if (stop) throw Abandoned();
        board.set_share(index, share);
      };
      for (const FlightResult& result : fly_and_score(plan.scenario, board.job(index), show)) store.save(result);
      board.set_share(index, 1);
    }
  });
  int ranks_at_work = cluster.size() - 1;
  const std::string fingerprint = ranks_at_work > 0 ? fingerprint_of(plan.scenario) : "";
  std::size_t flown_by_others = 0;
  const auto answer = [&](const std::string& request) {
    if (request == kRankIsDone) {
      --ranks_at_work;
      return std::string();
    }
    if (!request.empty()) ++flown_by_others;
    return answer_rank(request, fingerprint, board, store);
  };
  while (!crew.has_failed() && (ranks_at_work > 0 || !crew.is_done())) {
    if (cluster.answer_one(answer)) continue;
    on_progress(board.share_done());
    std::this_thread::sleep_for(kPollStep);
  }
  crew.join();
  return flown_by_others;
}

/// In the plan's order of systems.
std::vector<std::vector<FlightResult>> results_to_compare(const CampaignPlan& plan) {
  std::vector<std::vector<FlightResult>> by_system;
  if (plan.against.empty()) return by_system;
  bool shares_any = false;
  for (const System system : plan.systems) {
    std::vector<FlightResult>& flights = by_system.emplace_back(results_in(plan.against, system));
    std::erase_if(flights,
                  [&](const FlightResult& flight) { return !std::ranges::binary_search(plan.seeds, flight.seed); });
    shares_any = shares_any || !flights.empty();
  }
  if (shares_any) return by_system;
  throw InputError(plan.against,
                   "has no flight of these systems on these seeds; give --against the --out of a campaign that has");
}

}  // namespace

CampaignResults run_campaign(const CampaignPlan& plan, Cluster& cluster,
                             const std::function<void(double)>& on_progress) {
  // Placing it finds a bad ground file before anything is written.
  CampaignResults results{.scenario = placed_on_its_ground(plan.scenario)};
  if (!cluster.is_root()) {
    work_for_root(plan, cluster);
    return results;
  }
  const std::vector<std::vector<FlightResult>> others = results_to_compare(plan);
  Outputs outputs(plan.folder, {"summary.json", "report.html"});
  const ResultStore store(plan.folder, plan.scenario);
  results.fingerprint = store.fingerprint();
  JobBoard board(missing_jobs(plan, store));
  results.reused = plan.systems.size() * plan.seeds.size();
  for (std::size_t i = 0; i < board.size(); ++i) results.reused -= board.job(i).systems.size();
  if (board.size() > 0) store.refuse_other_builds();
  results.flown_by_other_ranks = fly_jobs(plan, board, store, cluster, on_progress);
  if (board.size() > 0) store.refuse_other_builds();  // one may have flown there at the same time

  // Reading all back makes a resumed campaign identical to an unbroken one.
  for (const System system : plan.systems) {
    std::vector<FlightResult>& flights = results.by_system.emplace_back();
    for (const std::uint32_t seed : plan.seeds) {
      std::optional<FlightResult> result = store.load(system, seed);
      if (!result) throw InputError(plan.folder, "lost a result while the campaign ran; run the same command again");
      flights.push_back(std::move(*result));
    }
  }
  for (std::size_t i = 0; i < others.size(); ++i) {
    if (!others[i].empty()) results.comparisons.push_back(paired_test(results.by_system[i], others[i]));
  }
  outputs.write("summary.json", campaign_summary_json(results));
  outputs.write("report.html", campaign_report_html(results));
  outputs.commit();
  return results;
}

}  // namespace godwit
