//! Random sequences of edits, and what must hold after any of them.

mod model;
mod portrait;
mod steps;

use graphwright_formats::format;
use graphwright_formats::grs::{Omissions, Reader, Recorder};
use graphwright_formats::script::Script;
use model::new_run;
use portrait::{Detail, portrait};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use steps::{Step, perform, steps};

/// A GRS file with every kind of command and value in it.
fn recording_of(before: &[Step], during: &[Step], path: &std::path::Path) -> String {
    let mut run = new_run();
    perform(&mut run, before);
    let recorder = Recorder::start(path, run.graph(), "model").unwrap();
    run.graph_mut().add_observer(Box::new(recorder));
    perform(&mut run, during);
    run.graph_mut().remove_observer(|_: &Recorder| true).unwrap().stop().unwrap();
    portrait(&run, Detail::Content)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_rollback_restores_everything(before in steps(), inside in steps()) {
        let mut run = new_run();
        perform(&mut run, &before);
        let original = portrait(&run, Detail::Identity);
        let transaction = run.start_transaction();
        perform(&mut run, &inside);
        run.rollback(transaction).unwrap();
        prop_assert_eq!(portrait(&run, Detail::Identity), original);
    }

    #[test]
    fn an_export_imports_as_the_same_graph(edits in steps()) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("graph.grs");
        let (mut run, mut copy) = (new_run(), new_run());
        perform(&mut run, &edits);
        format::export(&graphwright_formats::LocalSystem::WITHOUT_PICTURES, run.graph(), run.current(), &path, "model", &Omissions::default()).unwrap();
        let _names = Reader::open(&path).unwrap().read(&mut copy).unwrap();
        prop_assert_eq!(portrait(&copy, Detail::Order), portrait(&run, Detail::Order));
    }

    #[test]
    fn a_recording_replays_as_the_recorded_graph(before in steps(), during in steps()) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("recording.grs");
        let recorded = recording_of(&before, &during, &path);
        let mut copy = new_run();
        let _names = Reader::open(&path).unwrap().read(&mut copy).unwrap();
        prop_assert_eq!(portrait(&copy, Detail::Content), recorded);
    }

    #[test]
    fn a_damaged_file_is_read_or_refused_with_its_line(
        edits in steps(),
        damage in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "[\"'\\\\@()<>,.:=#§$%0-9a-z \n-]{0,2}"), 1..4),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("recording.grs");
        recording_of(&edits, &edits, &path);
        let mut text: Vec<char> = std::fs::read_to_string(&path).unwrap().chars().collect();
        for (place, removed, inserted) in damage {
            let start = place.index(text.len());
            text.splice(start..(start + removed).min(text.len()), inserted.chars());
        }
        let script = Script::from_text("damaged.grs".to_owned(), text.into_iter().collect());
        if let Err(error) = Reader::new(script).and_then(|reader| reader.read(&mut new_run())) {
            prop_assert!(error.to_string().contains("damaged.grs:"), "{error}");
        }
    }
}

#[cfg(feature = "sqlite")]
mod database {
    use graphwright_formats::database::{Database, Dialog};

    use super::*;

    struct Nobody;

    impl Dialog for Nobody {
        fn say(&mut self, _: &str) {}
        fn warn(&mut self, _: &str) {}
        fn confirm(&mut self, _: &str) -> bool {
            false
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_database_opens_as_it_was_left(sessions in prop::collection::vec([steps(), steps()], 3)) {
            let folder = tempfile::tempdir().unwrap();
            let mut left = portrait(&new_run(), Detail::Order);
            for commands in sessions {
                let mut run = new_run();
                let mut database = Box::new(Database::open(&folder.path().join("graph.db"), "", run.graph_mut(), &mut Nobody).unwrap());
                prop_assert_eq!(portrait(&run, Detail::Order), left);
                for command in commands {
                    run.graph_mut().add_observer(database);
                    perform(&mut run, &command);
                    database = run.graph_mut().remove_observer(|_: &Database| true).unwrap();
                    database.commit(run.graph()).unwrap();
                }
                left = portrait(&run, Detail::Order);
            }
        }
    }
}
