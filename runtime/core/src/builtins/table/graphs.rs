//! The rows for graphs and their indices.

use super::{Values, row};
use crate::builtins::indices::index_id;
use crate::builtins::*;
use crate::schema::Direction;
use crate::value::Value;

pub(super) fn add(table: &mut Vec<Row>) {
    for_queries(table);
    for_updates(table);
    for_subgraphs(table);
    for (direction, suffix, incident) in [
        (Direction::Both, "", "Incident"),
        (Direction::Incoming, "Incoming", "Incoming"),
        (Direction::Outgoing, "Outgoing", "Outgoing"),
    ] {
        for_nodes_around(table, &format!("Adjacent{suffix}"), Walk(Sought::Adjacent, direction));
        for_nodes_around(table, &format!("Reachable{suffix}"), Walk(Sought::Reachable, direction));
        for_edges_around(table, incident, Walk(Sought::Incident, direction));
        for_edges_around(table, &format!("ReachableEdges{suffix}"), Walk(Sought::ReachableEdges, direction));
        for_bounded_walks(table, suffix, direction);
    }
    for_whole_indices(table);
    for_index_range(table, "Same", KeyRange::Same, 1);
    let limits = |word: &str| {
        [
            (Limit::Open, String::new()),
            (Limit::Inclusive, word.to_owned()),
            (Limit::Exclusive, format!("{word}Exclusive")),
        ]
    };
    for (from, start) in limits("From") {
        for (to, end) in limits("To") {
            let keys = [from, to].iter().filter(|&&limit| limit != Limit::Open).count();
            for_index_range(table, &format!("{start}{end}"), KeyRange::Ascending(from, to), keys);
            for_index_range(table, &format!("{start}{end}"), KeyRange::Descending(from, to), keys);
        }
    }
}

fn for_queries(table: &mut Vec<Row>) {
    rows! { table:
        function "nodes"()[NodeClass] -> NodeSet = node_set;
        function "edges"()[EdgeClass] -> EdgeSet = edge_set;
        function "loop nodes"()[NodeClass] -> NodeArray = node_array as EachNode;
        function "loop edges"()[EdgeClass] -> EdgeArray = edge_array as EachEdge;
        function "countNodes"()[NodeClass] -> Int = count_nodes;
        function "countEdges"()[EdgeClass] -> Int = count_edges;
        function "size"() -> Int = graph_size;
        function "empty"() -> Boolean = graph_is_empty;
        function "source"(Edge) -> Node = source;
        function "target"(Edge) -> Node = target;
        function "opposite"(Edge, Node) -> Node = opposite;
        function "nameof"() -> String = name_of_current;
        function "nameof"(Graph) -> String = name_of_graph;
        function "nameof"(Element) -> String = name_of;
        function "uniqueof"() -> Int = unique_of_current;
        function "uniqueof"(Graph) -> Int = unique_of_graph;
        function "uniqueof"(Element) -> Int = unique_of;
        pure "uniqueof"(Object) -> Long = unique_of_object;
        function "nodeByName"(String)[NodeClass] -> ThatNode = node_by_name;
        function "edgeByName"(String)[EdgeClass] -> ThatEdge = edge_by_name;
        function "nodeByUnique"(Int)[NodeClass] -> ThatNode = node_by_unique;
        function "edgeByUnique"(Int)[EdgeClass] -> ThatEdge = edge_by_unique;
        function "graphof"(Element) -> Graph = graph_of;
        function ".visited"(Element)[Int] -> Boolean = is_visited;
    }
}

fn for_updates(table: &mut Vec<Row>) {
    rows! { table:
        procedure "add"(NodeClass) -> ThatNode = add_node;
        procedure "add"(EdgeClass, Node, Node) -> ThatEdge = add_edge;
        procedure "addCopy"(Node) -> ThatNode = add_node_copy;
        procedure "addCopy"(Edge, Node, Node) -> ThatEdge = add_edge_copy;
        procedure "addClone"(Node) -> ThatNode = add_node_clone;
        procedure "addClone"(Edge, Node, Node) -> ThatEdge = add_edge_clone;
        procedure "rem"(Element) -> Nothing = remove;
        procedure "clear"() -> Nothing = clear;
        procedure "retype"(Node, NodeClass) -> ThatNode = retype_node;
        procedure "retype"(Edge, EdgeClass) -> ThatEdge = retype_edge;
        procedure "merge"(Node, Node)[String] -> Nothing = merge;
        procedure "redirectSource"(Edge, Node)[String] -> Nothing = redirect_source;
        procedure "redirectTarget"(Edge, Node)[String] -> Nothing = redirect_target;
        procedure "redirectSourceAndTarget"(Edge, Node, Node)[String, String] -> Nothing = redirect;
        procedure "valloc"() -> Int = allocate_flag;
        procedure "vreset"(Int) -> Nothing = reset_flag;
        procedure "vfree"(Int) -> Nothing = reset_and_free_flag;
        procedure "vfreenonreset"(Int) -> Nothing = free_flag;
    }
}

fn for_subgraphs(table: &mut Vec<Row>) {
    rows! { table:
        function "inducedSubgraph"(NodeSet) -> Graph = induced_subgraph;
        function "definedSubgraph"(EdgeSet) -> Graph = defined_subgraph;
        function "canonize"(Graph) -> String = canonize;
        function "equalsAny"(Graph, GraphSet) -> Boolean = equals_any;
        function "equalsAnyStructurally"(Graph, GraphSet) -> Boolean = equals_any_structurally;
        function "getEquivalent"(Graph, GraphSet) -> Graph = equivalent;
        function "getEquivalentStructurally"(Graph, GraphSet) -> Graph = structurally_equivalent;
        procedure "getEquivalentOrAdd"(Graph, GraphArray) -> Graph = equivalent_or_add;
        procedure "getEquivalentStructurallyOrAdd"(Graph, GraphArray) -> Graph = structurally_equivalent_or_add;
        procedure "insert"(Graph) -> Nothing = insert;
        procedure "insertCopy"(Graph, Node) -> ThatNode = insert_copy;
        procedure "insertInduced"(NodeSet, Node) -> ThatNode = insert_induced;
        procedure "insertDefined"(EdgeSet, Edge) -> ThatEdge = insert_defined;
    }
}

fn uncapitalised(name: &str) -> String {
    name[..1].to_lowercase() + &name[1..]
}

fn for_nodes_around(table: &mut Vec<Row>, name: &str, walk: Walk) {
    let plain = uncapitalised(name);
    rows! { table:
        function "{plain}"(Node)[EdgeClass, NodeClass] -> NodeSet = walk_set(walk);
        function "loop {plain}"(Node)[EdgeClass, NodeClass] -> NodeArray = walk_array(walk);
        function "count{name}"(Node)[EdgeClass, NodeClass] -> Int = walk_count(walk);
        function "is{name}"(Node, Node)[EdgeClass, NodeClass] -> Boolean = walk_finds_node(walk);
    }
}

fn for_edges_around(table: &mut Vec<Row>, name: &str, walk: Walk) {
    let plain = uncapitalised(name);
    rows! { table:
        function "{plain}"(Node)[EdgeClass, NodeClass] -> EdgeSet = walk_set(walk);
        function "loop {plain}"(Node)[EdgeClass, NodeClass] -> EdgeArray = walk_array(walk);
        function "count{name}"(Node)[EdgeClass, NodeClass] -> Int = walk_count(walk);
        function "is{name}"(Node, Edge)[EdgeClass, NodeClass] -> Boolean = walk_finds_edge(walk);
    }
}

fn for_bounded_walks(table: &mut Vec<Row>, way: &str, direction: Direction) {
    let nodes = Walk(Sought::Reachable, direction);
    let edges = Walk(Sought::ReachableEdges, direction);
    rows! { table:
        function "boundedReachable{way}"(Node, Int)[EdgeClass, NodeClass] -> NodeSet = bounded_set(nodes);
        function "boundedReachableEdges{way}"(Node, Int)[EdgeClass, NodeClass] -> EdgeSet = bounded_set(edges);
        function "loop boundedReachable{way}"(Node, Int)[EdgeClass, NodeClass] -> NodeArray = bounded_array(nodes);
        function "loop boundedReachableEdges{way}"(Node, Int)[EdgeClass, NodeClass] -> EdgeArray = bounded_array(edges);
        function "countBoundedReachable{way}"(Node, Int)[EdgeClass, NodeClass] -> Int = bounded_count(nodes);
        function "countBoundedReachableEdges{way}"(Node, Int)[EdgeClass, NodeClass] -> Int = bounded_count(edges);
        function "isBoundedReachable{way}"(Node, Node, Int)[EdgeClass, NodeClass] -> Boolean = bounded_finds_node(nodes);
        function "isBoundedReachableEdges{way}"(Node, Edge, Int)[EdgeClass, NodeClass] -> Boolean = bounded_finds_edge(edges);
        function "boundedReachableWithRemainingDepth{way}"(Node, Int)[EdgeClass, NodeClass] -> Depths = remaining_depths(nodes);
    }
}

fn for_whole_indices(table: &mut Vec<Row>) {
    rows! { table:
        function "nodesFromIndexMultipleFromTo"(NodeIndex, Key, Key){NodeIndex, Key, Key} -> NodeSet = joined_set;
        function "edgesFromIndexMultipleFromTo"(EdgeIndex, Key, Key){EdgeIndex, Key, Key} -> EdgeSet = joined_set;
        function "minNodeFromIndex"(NodeIndex) -> ThatNode = first_node_of_index;
        function "maxNodeFromIndex"(NodeIndex) -> ThatNode = last_node_of_index;
        function "minEdgeFromIndex"(EdgeIndex) -> ThatEdge = first_edge_of_index;
        function "maxEdgeFromIndex"(EdgeIndex) -> ThatEdge = last_edge_of_index;
        function "indexSize"(Index) -> Int = index_size;
        function "countFromIndex"(CountIndex, Node) -> Int = count_from_index;
    }
}

fn for_index_range(table: &mut Vec<Row>, range: &str, span: KeyRange, keys: usize) {
    let first = table.len();
    let order = match span {
        KeyRange::Same => "",
        KeyRange::Ascending(..) => "Ascending",
        KeyRange::Descending(..) => "Descending",
    };
    rows! { table:
        function "nodesFromIndex{range}AsArray{order}"(NodeIndex){Key} -> NodeArray = index_array(span);
        function "edgesFromIndex{range}AsArray{order}"(EdgeIndex){Key} -> EdgeArray = index_array(span);
        function "loop nodesFromIndex{range}{order}"(NodeIndex){Key} -> NodeArray = index_array(span);
        function "loop edgesFromIndex{range}{order}"(EdgeIndex){Key} -> EdgeArray = index_array(span);
    }
    if !matches!(span, KeyRange::Descending(..)) {
        rows! { table:
            function "nodesFromIndex{range}"(NodeIndex){Key} -> NodeSet = index_set(span);
            function "edgesFromIndex{range}"(EdgeIndex){Key} -> EdgeSet = index_set(span);
            function "countNodesFromIndex{range}"(NodeIndex){Key} -> Int = index_count(span);
            function "countEdgesFromIndex{range}"(EdgeIndex){Key} -> Int = index_count(span);
            function "isInNodesFromIndex{range}"(Node, NodeIndex){Key} -> Boolean = index_has_node(span);
            function "isInEdgesFromIndex{range}"(Edge, EdgeIndex){Key} -> Boolean = index_has_edge(span);
        }
    }
    table[first..].iter_mut().for_each(|row| row.repeats = Some(keys));
}
