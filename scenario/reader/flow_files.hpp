#pragma once

#include <cstdint>
#include <string>

#include "schemas/csv.hpp"
#include "sections.hpp"

/// A reader for each format of the "file" of "traffic".
namespace dsb::reader {

// csv_flows.cpp
/// `csv` is at its header. A column overrides the same key of `traffic`.
void read_csv_flows(Draft& draft, const nlohmann::json& traffic, const Value::Locate& locate, schemas::CsvReader& csv,
                    const std::string& path);

// hpcc_flows.cpp
void read_hpcc_flows(Draft& draft, const Value& traffic, const topology::Source& source);

// connection_matrix.cpp
void read_connection_matrix(Draft& draft, const Value& traffic, const topology::Source& source);
/// The `k` of the fat tree that has as many hosts as the matrix. Throws InputError if there is none.
std::uint64_t fat_tree_for_matrix(const topology::Source& source);

}  // namespace dsb::reader
