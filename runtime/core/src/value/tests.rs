use super::*;
use crate::schema::{Attribute, AttributeId, Class, ClassKind, Schema};

fn ints(items: impl IntoIterator<Item = i32>) -> Vec<Value> {
    items.into_iter().map(Value::Int).collect()
}

fn shown(value: impl Into<Value>) -> String {
    display(&Schema::default(), &value.into())
}

/// `class Link { next:Link; }`
fn links() -> (Schema, ClassId, AttributeId) {
    let mut model = Model::default();
    let class = ClassId(model.classes.len() as u16);
    model.classes.push(Class::new("Link", ClassKind::Object, vec![ClassId::OBJECT]));
    model.attributes.push(Attribute::new("next", class, Type::Object(class)));
    model.link();
    (Schema { model: model.into(), ..Schema::default() }, class, AttributeId(0))
}

#[test]
fn reals_print_with_fifteen_or_seven_digits() {
    let doubles = [1.0, 0.1 + 0.2, 1e14, 1e15, 0.0001, 0.00001, -0.0, -12.5, f64::MAX, f64::NEG_INFINITY].map(shown);
    let expected = "1 0.3 100000000000000 1E+15 0.0001 1E-05 0 -12.5 1.79769313486232E+308 -Infinity";
    assert_eq!(doubles.join(" "), expected);
    assert_eq!([1.0f32 / 3.0, 12_345_678.0].map(shown), ["0.3333333f", "1.234568E+07f"]);
}

#[test]
fn strings_sort_as_in_a_dictionary() {
    let mut words = ["B", "aa", "b", "a-b", "A", "1", "a", "_", "ä", "ab"];
    words.sort_by(|a, b| collate(a, b));
    assert_eq!(words, ["_", "1", "a", "A", "ä", "aa", "ab", "a-b", "b", "B"]);
}

#[test]
fn a_set_reuses_the_slot_freed_last() {
    for size in [4, 40] {
        let set = Container::set(Type::Int, ints(0..size));
        for edit in [Edit::Remove(0.into()), Edit::Remove(2.into()), Edit::Add(100.into()), Edit::Add(101.into())] {
            set.apply(edit).unwrap();
        }
        assert_eq!(set.items()[..4], ints([101, 1, 100, 3]));
        assert!(set.contains(&100.into()) && !set.contains(&2.into()));
    }
}

#[test]
fn inverses_restore_items_and_order() {
    let other = Container::set(Type::Int, ints([3, 50, 7]));
    let set = Container::set(Type::Int, ints(0..12));
    let deque = Container::deque(Type::Int, ints(0..3));
    let set_edits =
        vec![Edit::RemoveAll(other.clone()), Edit::Add(9.into()), Edit::AddAll(other.clone()), Edit::Retain(other)];
    let deque_edits = vec![Edit::Pop, Edit::AddAll(deque.clone()), Edit::Put(1.into(), 9.into()), Edit::Clear];
    for (container, edits) in [(set, set_edits), (deque, deque_edits)] {
        let before = container.items();
        let inverse = container.apply(Edit::Many(edits)).unwrap().unwrap();
        assert_ne!(container.items(), before);
        container.apply(inverse).unwrap();
        assert_eq!(container.items(), before);
    }
}

#[test]
fn a_long_ring_is_copied_compared_and_dropped() {
    let (schema, class, next) = links();
    let model = &schema.model;
    let last = Object::new(model, class);
    let first = (0..200_000).fold(last.clone(), |rest, _| {
        let link = Object::new(model, class);
        link.set(model, next, rest.into());
        link
    });
    last.set(model, next, first.clone().into());
    let copy = deep_copy(model, &first.clone().into());
    assert_ne!(copy, first.clone().into());
    assert!(deeply_equal(&schema, &first.clone().into(), &copy).unwrap());
    last.set(model, next, Value::Null);
    assert!(!deeply_equal(&schema, &first.into(), &copy).unwrap());
}

#[test]
fn operators_promote_wrap_and_refuse() {
    let apply =
        |symbol, a: Value, b: Value| binary(&Schema::default(), BinaryOperator::from_symbol(symbol).unwrap(), &a, &b);
    assert_eq!(apply("+", 100i8.into(), 100i8.into()).unwrap(), Value::Int(200));
    assert_eq!(apply("+", i32::MAX.into(), 1.into()).unwrap(), Value::Int(i32::MIN));
    assert_eq!(apply("+", "x".into(), true.into()).unwrap(), "xTrue".into());
    assert_eq!(apply("%", 1.into(), 0.into()).unwrap_err().message(), "division by zero");
    assert_eq!(apply("-", "x".into(), 1.into()).unwrap_err().message(), "`-` cannot be applied to `string` and `int`");
    let array = |items: &[i32]| Value::from(Container::array(Type::Int, ints(items.iter().copied())));
    assert_eq!(apply("<", array(&[1]), array(&[1, 0])).unwrap(), true.into());
    assert_eq!(apply("<", array(&[1, 2]), array(&[1, 3])).unwrap(), false.into());
}
