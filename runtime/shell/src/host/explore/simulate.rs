//! `explore --simulate`.

use std::io::{self, Write};
use std::sync::Arc;

use graphwright_core::error::Result;
use graphwright_explore::report::run_json;
use graphwright_explore::{Control, Monitor, Observable, Simulation};
use graphwright_formats::format::unwritable;
use graphwright_io::atomic::AtomicFile;

use super::super::single::print_line;
use crate::command_line::ExploreOptions;
use crate::shell::Loaded;

/// Standard output, which notes that its reader has seen enough.
struct Pipe {
    is_closed: bool,
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stdout().write(bytes).inspect_err(|cause| self.is_closed = cause.kind() == io::ErrorKind::BrokenPipe)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

pub fn run(loaded: &mut Loaded, control: &dyn Control, until: f64, options: &ExploreOptions) -> Result<u8> {
    let observables = Observable::list(&loaded.env.schema().actions, &options.observe)?;
    let (interval, seed, limits) = (options.every, options.seed, super::limits(options));
    let (simulation, monitor) =
        (Simulation { control, observables, until, interval, seed, limits }, Arc::<Monitor>::default());
    let shown = Arc::clone(&monitor);
    let progress = loaded.console.progress(move || format!("{} steps", shown.steps()));
    let simulated = match options.output.first() {
        Some(path) => {
            let mut file = AtomicFile::create(path).map_err(|cause| unwritable(path, &cause))?;
            let simulated = simulation.run(loaded.env, &mut file, &monitor)?;
            file.commit().map(|()| simulated).map_err(|cause| unwritable(path, &cause))?
        }
        None if options.json => simulation.run(loaded.env, &mut io::sink(), &monitor)?,
        None => {
            let mut out = io::BufWriter::new(Pipe { is_closed: false });
            let simulated = simulation.run(loaded.env, &mut out, &monitor);
            let flushed = out.flush().map_err(|cause| unwritable("standard output".as_ref(), &cause));
            if out.get_ref().is_closed {
                return Ok(0);
            }
            flushed.and(simulated)?
        }
    };
    drop(progress);
    options.result.iter().try_for_each(|path| loaded.export(path))?;
    if options.json {
        let run = run_json(loaded.env.graph(), true, simulated.steps)?;
        print_line(run.with("time", simulated.time).with("complete", simulated.is_complete))?;
    } else if !simulated.is_complete {
        loaded.console.aside(format_args!("incomplete: it stopped at the time {}", simulated.time));
    }
    Ok(0)
}
