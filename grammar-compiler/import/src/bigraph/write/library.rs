//! The functions and procedures that translated rules share. None is recursive, so any depth of nesting will do.

use graphwright_formats::bigraph::Status;

use super::vocabulary::Vocabulary;

pub const NAMES: [&str; 8] =
    ["step", "liesWithin", "isActive", "contentOf", "moveContent", "copyContent", "discardContent", "removePort"];

const LIES_WITHIN: &str = "\
function liesWithin(inner:Node, outer:Node) : boolean {
    return(inner == outer || isReachableOutgoing(inner, outer, bPrnt));
}";

const IS_ACTIVE: &str = "\
// Whether neither this place nor any around it is passive.
function isActive(start:Node) : boolean {
    def place:Node = start;
    while(typeof(place) != BRoot) {
        if(PASSIVE) { return(false); }
        def parent:Node;
        for(above:Node in adjacentOutgoing(place, bPrnt)) { parent = above; }
        place = parent;
    }
    return(true);
}";

const CONTENT_OF: &str = "\
// What a site stands for: the children of a place that the rule does not mention, by their edges to it.
function contentOf(place:Node, ref mentioned:set<Node>) : array<bPrnt> {
    def ref content:array<bPrnt> = array<bPrnt>[];
    for(up:bPrnt in incoming(place, bPrnt)) {
        if(!(source(up) in mentioned)) { content.add(up); }
    }
    return(content);
}";

const MOVE_CONTENT: &str = "\
procedure moveContent(ref content:array<bPrnt>, parent:Node) {
    for(up:bPrnt in content) { redirectTarget(up, parent); }
    return;
}";

const COPY_CONTENT: &str = "\
// The copies have the links of their originals.
procedure copyContent(ref content:array<bPrnt>, parent:Node) {
    def ref originals:array<Node> = array<Node>[];
    def ref parents:array<Node> = array<Node>[];
    for(up:bPrnt in content) { originals.add(source(up)); parents.add(parent); }
    while(!originals.empty()) {
        def original:Node = originals.peek();
        (def twin:Node) = addCopy(original);
        add(bPrnt, twin, parents.peek());
        originals.rem();
        parents.rem();
        for(port:Node in adjacentIncoming(original, bNode)) {
            (def twinPort:Node) = addCopy(port);
            add(bNode, twinPort, twin);
            for(link:Node in adjacentOutgoing(port, bLink)) { add(bLink, twinPort, link); }
        }
        for(child:Node in adjacentIncoming(original, bPrnt)) { originals.add(child); parents.add(twin); }
    }
    return;
}";

const DISCARD_CONTENT: &str = "\
procedure discardContent(ref content:array<bPrnt>) {
    def ref doomed:array<Node> = array<Node>[];
    for(up:bPrnt in content) { doomed.add(source(up)); }
    while(!doomed.empty()) {
        def place:Node = doomed.peek();
        doomed.rem();
        def ref ports:set<Node> = adjacentIncoming(place, bNode);
        for(port:Node in ports) { removePort(port); }
        for(child:Node in adjacentIncoming(place, bPrnt)) { doomed.add(child); }
        rem(place);
    }
    return;
}";

const REMOVE_PORT: &str = "\
// A closed edge goes with its last port.
procedure removePort(port:Node) {
    def link:Node;
    for(linked:Node in adjacentOutgoing(port, bLink)) { link = linked; }
    rem(port);
    if(typeof(link) == BEdge) {
        for(other:bLink in incoming(link, bLink)) { return; }
        rem(link);
    }
    return;
}";

/// Those that the `rules` call, directly or not.
pub fn used_by(rules: &[String], vocabulary: &Vocabulary) -> Vec<String> {
    let passive = vocabulary.signature.controls().filter(|control| control.status() == Status::Passive);
    let passive: Vec<_> =
        passive.map(|control| format!("typeof(place) == {}", vocabulary.class(control).name)).collect();
    let is_active = IS_ACTIVE.replace("PASSIVE", &passive.join(" || "));
    let helpers = [LIES_WITHIN, &is_active, CONTENT_OF, MOVE_CONTENT, COPY_CONTENT, DISCARD_CONTENT, REMOVE_PORT];
    let mut used = Vec::<String>::new();
    for (name, text) in NAMES[1..].iter().zip(helpers) {
        let (call, is_possible) = (format!("{name}("), *name != "isActive" || !passive.is_empty());
        if is_possible && rules.iter().chain(&used).any(|text| text.contains(&call)) {
            used.push(text.to_owned());
        }
    }
    used
}
