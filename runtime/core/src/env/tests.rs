use std::io::{self, Write};

use super::*;
use crate::error::ErrorKind;
use crate::graph::NodeId;
use crate::schema::ClassId;

fn run() -> Env {
    Env::new(Arc::default(), Graph::new(Arc::default(), "test"), &Isolated)
}

fn add_node(env: &mut Env) -> NodeId {
    env.graph_mut().add_node(ClassId::NODE)
}

fn another_graph(env: &Env) -> GraphRef {
    env.sibling(env.new_graph("other")).current().clone()
}

#[test]
fn an_outer_transaction_takes_back_what_an_inner_one_has_committed() {
    let mut env = run();
    let outer = env.start_transaction();
    let inner = env.start_transaction();
    add_node(&mut env);
    env.commit(inner).unwrap();
    assert_eq!(env.rollback(inner).unwrap_err().message(), "there is no open transaction 1");
    env.rollback(outer).unwrap();
    assert_eq!(env.graph().node_count(), 0);
}

#[test]
fn a_change_in_a_pause_survives_the_rollback() {
    let mut env = run();
    let transaction = env.start_transaction();
    let undone = add_node(&mut env);
    env.pause();
    let kept = add_node(&mut env);
    env.resume();
    env.rollback(transaction).unwrap();
    assert!(env.graph().is_alive(kept) && !env.graph().is_alive(undone));
}

#[test]
fn a_rollback_reaches_into_the_graphs_that_were_entered() {
    let mut env = run();
    let home = env.current().clone();
    let other = another_graph(&env);
    let transaction = env.start_transaction();
    env.in_graph(&other, |env| Ok(add_node(env))).unwrap();
    assert_eq!(env.view(&other).unwrap().node_count(), 1);
    env.rollback(transaction).unwrap();
    assert_eq!(env.view(&other).unwrap().node_count(), 0);
    assert!(*env.current() == home);
}

#[test]
fn a_run_comes_back_from_another_graph_after_an_error() {
    let mut env = run();
    let other = another_graph(&env);
    assert!(env.in_graph(&other, |_| Err::<(), _>(Error::new("failed"))).is_err());
    assert_eq!(env.graph().name(), "test");
}

#[test]
fn a_variable_follows_a_retyped_node_and_loses_a_deleted_one() {
    let mut env = run();
    let variable = env.global_id("x");
    let old = add_node(&mut env);
    env.set_global(variable, env.graph().value(old.into()));
    let new = env.graph_mut().retype_node(old, ClassId::NODE).unwrap();
    assert_eq!(env.global(variable), env.graph().value(new.into()));
    env.graph_mut().remove_node(new);
    assert_eq!(env.global(variable), Value::Null);
}

#[test]
fn what_a_function_assigns_is_kept_when_the_variables_next_change() {
    let mut env = run();
    let [by_function, by_procedure] = ["x", "y"].map(|name| env.global_id(name));
    AssignGlobal::assign_global(&env, by_function, Value::Int(1));
    assert_eq!(env.global(by_function), Value::Int(1));
    env.set_global(by_procedure, Value::Int(2));
    assert_eq!([env.global(by_function), env.global(by_procedure)], [Value::Int(1), Value::Int(2)]);
}

#[test]
fn a_fork_shares_the_variables() {
    let mut env = run();
    let variable = env.global_id("x");
    env.fork().set_global(variable, Value::Int(3));
    env.join();
    assert_eq!(env.global(variable), Value::Int(3));
}

#[test]
fn a_deleted_node_can_be_read_but_is_not_living() {
    let mut env = run();
    let node = add_node(&mut env);
    let reference = env.graph().reference(node);
    env.graph_mut().remove_node(node);
    assert_eq!(env.readable(reference).unwrap(), node);
    assert_eq!(env.living(reference).unwrap_err().message(), "`$0` has been deleted or retyped");
}

#[test]
fn a_lock_can_be_entered_again_by_its_task_alone() {
    let mut env = run();
    let object = Value::Graph(another_graph(&env));
    let mut other_task = env.fork();
    other_task.locker = env.locker.for_new_task();
    locks::enter(&mut env, &object).unwrap();
    assert!(locks::try_enter(&env, &object).unwrap());
    locks::exit(&mut env, &object).unwrap();
    assert!(!locks::try_enter(&other_task, &object).unwrap());
    assert!(locks::exit(&mut other_task, &object).is_err());
    locks::exit(&mut env, &object).unwrap();
    assert!(locks::try_enter(&other_task, &object).unwrap());
}

#[test]
fn recovery_ends_an_interruption_and_the_open_transactions() {
    let mut env = run();
    env.start_transaction();
    env.interruption().store(true, Ordering::Relaxed);
    assert_eq!(env.poll().unwrap_err().kind(), ErrorKind::Cancelled);
    env.recover();
    assert!(env.poll().is_ok() && !env.graph().is_in_transaction());
}

#[test]
fn a_seed_repeats_its_numbers() {
    let mut env = run();
    let mut draw = |seed| {
        env.seed(seed);
        [(); 8].map(|()| env.random_below(1000))
    };
    assert_eq!(draw(1), draw(1));
    assert_ne!(draw(1), draw(2));
}

#[derive(Clone, Default)]
struct Buffer(Arc<Mutex<Vec<u8>>>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_redirection_takes_what_is_emitted_but_not_what_is_printed() {
    let [console, file] = [(); 2].map(|()| Buffer::default());
    let mut output = Output::new(Box::new(console.clone()));
    output.redirect(Some(Box::new(file.clone()))).unwrap();
    let mut env = run();
    env.set_output(Arc::new(Mutex::new(output)));
    env.emit("emitted").and_then(|()| env.print("printed")).unwrap();
    assert_eq!(*file.0.lock().unwrap(), b"emitted");
    assert_eq!(*console.0.lock().unwrap(), b"printed");
}

#[test]
fn an_isolated_run_refuses_a_file_by_its_name() {
    let refusal = crate::builtins::import(&run(), "towns.grs").unwrap_err();
    assert_eq!(refusal.message(), "cannot use `towns.grs`: this run has no access to files");
}
