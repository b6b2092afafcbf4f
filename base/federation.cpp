#include "base/federation.hpp"

#include <array>
#include <stdexcept>
#include <utility>

namespace dsb::base {
namespace {

template <typename Kind, std::size_t Count>
using Names = std::array<std::pair<std::string_view, Kind>, Count>;

constexpr Names<TransportKind, 3> transport_names{
    {{"shm", TransportKind::shm}, {"tcp", TransportKind::tcp}, {"mpi", TransportKind::mpi}}};
constexpr Names<SyncKind, 4> sync_names{{{"auto", SyncKind::automatic},
                                         {"butterfly", SyncKind::butterfly},
                                         {"null", SyncKind::null},
                                         {"ideal", SyncKind::ideal}}};

template <typename Kind, std::size_t Count>
std::string_view name_in(const Names<Kind, Count>& names, Kind wanted) {
  for (const auto& [name, kind] : names) {
    if (kind == wanted) return name;
  }
  throw std::out_of_range("the run has a transport or an algorithm that this build does not know");
}

template <typename Kind, std::size_t Count>
std::optional<Kind> kind_in(const Names<Kind, Count>& names, std::string_view wanted) {
  for (const auto& [name, kind] : names) {
    if (name == wanted) return kind;
  }
  return std::nullopt;
}

}  // namespace

std::string_view name_of(TransportKind transport) { return name_in(transport_names, transport); }
std::string_view name_of(SyncKind sync) { return name_in(sync_names, sync); }

std::optional<TransportKind> transport_named(std::string_view name) { return kind_in(transport_names, name); }
std::optional<SyncKind> sync_named(std::string_view name) { return kind_in(sync_names, name); }

}  // namespace dsb::base
