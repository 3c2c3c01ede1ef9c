//! Every name that generated code takes from the runtime, beside the public ones.
//!
//! This is for generated code alone, and is no promise to users. The compiler uses the crates beneath this one directly.

pub use graphwright_core::env::locks::Hold;
pub use graphwright_core::env::{AssignGlobal, Env};
pub use graphwright_core::error::{At, Error, Result};
pub use graphwright_core::grammar::{Code, Grammar, Routine};
pub use graphwright_core::graph::{EdgeId, EdgeRef, JoinKey, NONE, NodeId, NodeRef, Side, hash_text};
pub use graphwright_core::search::{
    Candidates, CostFactor, Hop, Locality, Matches, Member, Outcome, PartShape, Repeats, RuleCode, RuleProfile, Search,
    Shape, Submatch, Trigger, count_step,
};
pub use graphwright_core::value::{
    BinaryOperator, Container, ContainerKind, Edit, Match, Object, Text, Value, arcstr, binary, cast, class_of, coerce,
    divide_int, divide_long, real_to_int, real_to_long, remainder_int, remainder_long,
};

pub mod builtins {
    // What the emitter calls by name.
    pub use graphwright_core::builtins::{
        KeyRange, Limit, Message, Operand, Sought, Walk, around, compare_texts, concatenated, container_of, copy_of,
        counting, each_edge, each_node, edge_class, edit, failed_assertion, is_gone, item, joined_text, member,
        missing_return, node_class, of_class, required, set_match_member, set_name, set_visited, set_word_of,
        without_nulls, word_of,
    };

    // The functions in the table of built-ins.
    pub use graphwright_core::builtins::{
        abs_byte, abs_double, abs_float, abs_int, abs_long, abs_short, add_edge, add_edge_clone, add_edge_copy,
        add_node, add_node_clone, add_node_copy, adding, adding_all, all, allocate_flag, any, arccos, arcsin, arctan,
        as_array, as_deque, as_map, as_set, assert, assert_always, bounded_array, bounded_count, bounded_finds_edge,
        bounded_finds_node, bounded_set, canonize, ceil, clear, clearing, clone, commit, copy, cos, count_edges,
        count_from_index, count_nodes, defined_subgraph, delete_file, deviation, e, edge_array, edge_by_name,
        edge_by_unique, edge_set, emit, emit_debug, ends_with, enter, equals_any, equals_any_structurally, equivalent,
        equivalent_or_add, exit, exp, export, export_current, extract, file_exists, find_in_string,
        find_last_in_string, first_edge_of_index, first_node_of_index, floor, free_flag, graph_is_empty, graph_of,
        graph_size, greatest_byte, greatest_double, greatest_float, greatest_int, greatest_long, greatest_short, group,
        group_by, import, including, index_array, index_count, index_has_edge, index_has_node, index_of, index_of_by,
        index_of_ordered, index_of_ordered_by, index_set, index_size, induced_subgraph, insert, insert_copy,
        insert_defined, insert_induced, is_empty, is_visited, join, joined_set, keep_first, keep_first_fraction,
        keep_last, keep_last_fraction, keep_one_and_accumulate, keep_one_for_each, keep_one_for_each_by,
        keep_same_as_first, keep_same_as_last, last_edge_of_index, last_index_of, last_index_of_by, last_node_of_index,
        least_byte, least_double, least_float, least_int, least_long, least_short, length, ln, log, map_as_array,
        max_byte, max_double, max_float, max_int, max_long, max_short, maximum, mean, median, median_unordered, merge,
        min_byte, min_double, min_float, min_int, min_long, min_short, minimum, name_of, name_of_current,
        name_of_graph, node_array, node_by_name, node_by_unique, node_set, now, opposite, order_ascending,
        order_ascending_by, order_descending, order_descending_by, pause_transactions, peek, peek_at, pi, pow, product,
        putting, random, random_below, range, record, redirect, redirect_source, redirect_target, remaining_depths,
        remove, remove_first, remove_first_fraction, remove_last, remove_last_fraction, removing, removing_at, replace,
        reset_and_free_flag, reset_flag, resume_transactions, retype_edge, retype_node, reverse, roll_back, round,
        scan, sgn, shuffle, sin, size, slice, source, split, sqr, sqrt, start_transaction, starts_with,
        structurally_equivalent, structurally_equivalent_or_add, substring, sum, tan, target, tell_debugger, to_lower,
        to_upper, truncate, try_enter, try_scan, unique_of, unique_of_current, unique_of_graph, unique_of_object,
        variance, walk_array, walk_count, walk_finds_edge, walk_finds_node, walk_set,
    };
}

/// For the bridge to the user's implementation of `external` declarations.
pub mod externals {
    pub use graphwright_core::env::{Env, ExternalCode};
    pub use graphwright_core::schema::{ExternalId, RoutineId, SequenceId};
    pub use graphwright_core::value::ValueHooks;

    pub use crate::api::externals::{
        argument, candidates, keep, member, receiver, routine_result, sequence_result, undeclared, update,
    };
}

/// For the `main` of an executable.
#[cfg(feature = "executable")]
pub mod host {
    pub use graphwright_shell::host::run_built_in;
    #[cfg(feature = "host")]
    pub use graphwright_shell::host::run_dynamic;
}

pub mod schema {
    pub use graphwright_core::schema::{
        AttributeId, ClassId, Direction, EnumId, ExecId, ExternalId, GlobalId, IndexId, MatchTypeId, RoutineId, Type,
    };
}

pub mod stack {
    pub use graphwright_core::stack::{grow, grow_finite, is_low};
}

/// For the typed interface.
pub mod typed {
    pub use graphwright_core::env::Env;
    pub use graphwright_core::graph::Graph as Store;
    pub use graphwright_core::schema::{ClassId, EnumId, Type};
    pub use graphwright_core::value::Value as RawValue;

    pub use crate::api::typed::{
        Convert, Reader, add_edge, add_node, argument, call, fill, for_attribute, get, grammar, is_instance, item,
        new_object, no_item, result, set, text,
    };
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_function_in_the_table_of_builtins_is_listed() {
        let source = include_str!("internal.rs");
        let list = source.split("pub mod ").find(|module| module.starts_with("builtins")).unwrap();
        let listed: Vec<_> = list.split([' ', ',', '{', '}', '\n']).collect();
        let functions = graphwright_core::builtins::rows().map(|row| row.function);
        assert_eq!(functions.filter(|name| !listed.contains(name)).collect::<Vec<_>>(), [""; 0]);
    }
}
