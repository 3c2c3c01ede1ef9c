//! The rows for numbers, strings, containers and the world outside.

use super::{Values, row};
use crate::builtins::*;
use crate::value::Value;

pub(super) fn add(table: &mut Vec<Row>) {
    for_math(table);
    for_strings(table);
    for_containers(table);
    for_arrays(table);
    for_the_system(table);
}

fn for_math(table: &mut Vec<Row>) {
    rows! { table:
        total "Math::min"(Byte, Byte) -> Byte = min_byte;
        total "Math::min"(Short, Short) -> Short = min_short;
        total "Math::min"(Int, Int) -> Int = min_int;
        total "Math::min"(Long, Long) -> Long = min_long;
        total "Math::min"(Float, Float) -> Float = min_float;
        total "Math::min"(Double, Double) -> Double = min_double;
        total "Math::max"(Byte, Byte) -> Byte = max_byte;
        total "Math::max"(Short, Short) -> Short = max_short;
        total "Math::max"(Int, Int) -> Int = max_int;
        total "Math::max"(Long, Long) -> Long = max_long;
        total "Math::max"(Float, Float) -> Float = max_float;
        total "Math::max"(Double, Double) -> Double = max_double;
        total "Math::abs"(Byte) -> Byte = abs_byte;
        total "Math::abs"(Short) -> Short = abs_short;
        total "Math::abs"(Int) -> Int = abs_int;
        total "Math::abs"(Long) -> Long = abs_long;
        total "Math::abs"(Float) -> Float = abs_float;
        total "Math::abs"(Double) -> Double = abs_double;
        total "Math::byteMin"() -> Byte = least_byte;
        total "Math::byteMax"() -> Byte = greatest_byte;
        total "Math::shortMin"() -> Short = least_short;
        total "Math::shortMax"() -> Short = greatest_short;
        total "Math::intMin"() -> Int = least_int;
        total "Math::intMax"() -> Int = greatest_int;
        total "Math::longMin"() -> Long = least_long;
        total "Math::longMax"() -> Long = greatest_long;
        total "Math::floatMin"() -> Float = least_float;
        total "Math::floatMax"() -> Float = greatest_float;
        total "Math::doubleMin"() -> Double = least_double;
        total "Math::doubleMax"() -> Double = greatest_double;
        total "Math::ceil"(Double) -> Double = ceil;
        total "Math::floor"(Double) -> Double = floor;
        total "Math::round"(Double) -> Double = round;
        total "Math::truncate"(Double) -> Double = truncate;
        total "Math::sqr"(Double) -> Double = sqr;
        total "Math::sqrt"(Double) -> Double = sqrt;
        total "Math::sgn"(Double) -> Double = sgn;
        total "Math::sin"(Double) -> Double = sin;
        total "Math::cos"(Double) -> Double = cos;
        total "Math::tan"(Double) -> Double = tan;
        total "Math::arcsin"(Double) -> Double = arcsin;
        total "Math::arccos"(Double) -> Double = arccos;
        total "Math::arctan"(Double) -> Double = arctan;
        total "Math::pow"(Double) -> Double = exp;
        total "Math::pow"(Double, Double) -> Double = pow;
        total "Math::log"(Double) -> Double = ln;
        total "Math::log"(Double, Double) -> Double = log;
        total "Math::pi"() -> Double = pi;
        total "Math::e"() -> Double = e;
    }
}

fn for_strings(table: &mut Vec<Row>) {
    rows! { table:
        total ".length"(String) -> Int = length;
        total ".startsWith"(String, String) -> Boolean = starts_with;
        total ".endsWith"(String, String) -> Boolean = ends_with;
        pure ".indexOf"(String, String)[Int] -> Int = find_in_string;
        pure ".lastIndexOf"(String, String)[Int] -> Int = find_last_in_string;
        pure ".substring"(String, Int)[Int] -> String = substring;
        pure ".replace"(String, Int, Int, String) -> String = replace;
        total ".toLower"(String) -> String = to_lower;
        total ".toUpper"(String) -> String = to_upper;
        total ".asArray"(String, String) -> Strings = split;
        pure ".asString"(Strings, String) -> String = join;
        function "scan"<Type>(String) -> Scanned = scan;
        function "tryscan"<Type>(String) -> Boolean = try_scan;
    }
}

fn for_containers(table: &mut Vec<Row>) {
    rows! { table:
        pure ".size"(Container) -> Int = size;
        pure ".empty"(Container) -> Boolean = is_empty;
        pure ".peek"(Container, Int) -> Item = peek_at;
        pure ".peek"(List) -> Item = peek;
        pure ".indexOf"(List, Item)[Int] -> Int = index_of;
        pure ".lastIndexOf"(List, Item)[Int] -> Int = last_index_of;
        pure ".subarray"(Array, Int, Int) -> Same = slice;
        pure ".subdeque"(Deque, Int, Int) -> Same = slice;
        pure ".asArray"(Set) -> ItemArray = as_array;
        pure ".asArray"(Deque) -> ItemArray = as_array;
        pure ".asArray"(IntMap) -> MappedArray = map_as_array;
        pure ".asDeque"(Array) -> ItemDeque = as_deque;
        pure ".asSet"(List) -> ItemSet = as_set;
        pure ".asMap"(Array) -> ItemMap = as_map;
        pure ".domain"(Map) -> ItemSet = as_set;
        pure ".range"(Map) -> MappedSet = range;
        pure ".min"(NumberSet) -> Sum = minimum;
        pure ".max"(NumberSet) -> Sum = maximum;
        edit ".add"(Set, Item) -> Nothing = including as AddItem;
        edit ".add"(Map, Item, Mapped) -> Nothing = putting as AddPair;
        edit ".add"(List, Item)[Int] -> Nothing = adding as AddItem;
        edit ".rem"(Set, Item) -> Nothing = removing;
        edit ".rem"(Map, Item) -> Nothing = removing;
        edit ".rem"(List)[Int] -> Nothing = removing_at;
        edit ".clear"(Container) -> Nothing = clearing;
        edit ".addAll"(Set, Same) -> Nothing = adding_all;
        edit ".addAll"(Array, Same) -> Nothing = adding_all;
        function "copy"(Copyable) -> Same = copy;
        function "clone"(Clonable) -> Same = clone;
    }
}

fn for_arrays(table: &mut Vec<Row>) {
    rows! { table:
        pure ".indexOfOrdered"(Sortable, Item) -> Int = index_of_ordered;
        pure ".orderAscending"(Sortable) -> Same = order_ascending;
        pure ".orderDescending"(Sortable) -> Same = order_descending;
        pure ".group"(Groupable) -> Same = group;
        pure ".keepOneForEach"(Groupable) -> Same = keep_one_for_each;
        pure ".reverse"(Array) -> Same = reverse;
        function ".shuffle"(Array) -> Same = shuffle;
        pure ".sum"(Numbers) -> Sum = sum;
        pure ".prod"(Numbers) -> Sum = product;
        pure ".min"(Numbers) -> Sum = minimum;
        pure ".max"(Numbers) -> Sum = maximum;
        pure ".avg"(Numbers) -> Double = mean;
        pure ".med"(Numbers) -> Double = median;
        pure ".medUnordered"(Numbers) -> Double = median_unordered;
        pure ".var"(Numbers) -> Double = variance;
        pure ".dev"(Numbers) -> Double = deviation;
        pure ".and"(Booleans) -> Boolean = all;
        pure ".or"(Booleans) -> Boolean = any;
        function ".extract"<Member>(Array) -> MemberArray = extract;
        function ".orderAscendingBy"<SortableMembers>(Array) -> Same = order_ascending_by;
        function ".orderDescendingBy"<SortableMembers>(Array) -> Same = order_descending_by;
        function ".groupBy"<GroupableMember>(Array) -> Same = group_by;
        function ".keepOneForEach"<GroupableMember>(Array) -> Same = keep_one_for_each_by;
        function ".indexOfBy"<Member>(Array, Member)[Int] -> Int = index_of_by;
        function ".lastIndexOfBy"<Member>(Array, Member)[Int] -> Int = last_index_of_by;
        function ".indexOfOrderedBy"<SortableMember>(Array, Member) -> Int = index_of_ordered_by;
        function "filter .keepSameAsFirst"<GroupableMember>(Array) -> Same = keep_same_as_first;
        function "filter .keepSameAsLast"<GroupableMember>(Array) -> Same = keep_same_as_last;
        function "filter .keepOneForEachAccumulateBy"<Accumulation>(Array) -> Same = keep_one_and_accumulate;
        pure "filter .keepFirst"(Array, Int) -> Same = keep_first;
        pure "filter .keepFirstFraction"(Array, Double) -> Same = keep_first_fraction;
        pure "filter .keepLast"(Array, Int) -> Same = keep_last;
        pure "filter .keepLastFraction"(Array, Double) -> Same = keep_last_fraction;
        pure "filter .removeFirst"(Array, Int) -> Same = remove_first;
        pure "filter .removeFirstFraction"(Array, Double) -> Same = remove_first_fraction;
        pure "filter .removeLast"(Array, Int) -> Same = remove_last;
        pure "filter .removeLastFraction"(Array, Double) -> Same = remove_last_fraction;
    }
}

fn for_the_system(table: &mut Vec<Row>) {
    rows! { table:
        function "random"() -> Double = random;
        function "random"(Int) -> Int = random_below;
        function "Time::now"() -> Long = now;
        function "File::exists"(String) -> Boolean = file_exists;
        function "File::import"(String) -> Graph = import;
        procedure "File::export"(String) -> Nothing = export_current;
        procedure "File::export"(Graph, String) -> Nothing = export;
        procedure "File::delete"(String) -> Nothing = delete_file;
        procedure "emit"(Any){Any} -> Nothing = emit as Emit;
        procedure "emitdebug"(Any){Any} -> Nothing = emit_debug as EmitDebug;
        procedure "record"(Any) -> Nothing = record;
        procedure "assert"(Boolean){Any} -> Nothing = assert as Assert;
        procedure "assertAlways"(Boolean){Any} -> Nothing = assert_always as AssertAlways;
        procedure "Transaction::start"() -> Int = start_transaction;
        procedure "Transaction::pause"() -> Nothing = pause_transactions;
        procedure "Transaction::resume"() -> Nothing = resume_transactions;
        procedure "Transaction::commit"(Int) -> Nothing = commit;
        procedure "Transaction::rollback"(Int) -> Nothing = roll_back;
        procedure "Debug::add"(String){Any} -> Nothing = tell_debugger(Message::Add);
        procedure "Debug::rem"(String){Any} -> Nothing = tell_debugger(Message::Rem);
        procedure "Debug::emit"(String){Any} -> Nothing = tell_debugger(Message::Emit);
        procedure "Debug::halt"(String){Any} -> Nothing = tell_debugger(Message::Halt);
        procedure "Debug::highlight"(String){Any, String} -> Nothing = tell_debugger(Message::Highlight);
        procedure "Synchronization::enter"(Any) -> Nothing = enter;
        procedure "Synchronization::tryenter"(Any) -> Boolean = try_enter;
        procedure "Synchronization::exit"(Any) -> Nothing = exit;
    }
}
