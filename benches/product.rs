//! Times one matrix product of each engine, beside the memory bandwidth of the machine.
//!
//! A product's time is the difference between a query of many steps and one of few, over the steps.

#[allow(dead_code)]
#[path = "../examples/dining.rs"]
mod dining;
#[allow(dead_code)]
#[path = "../examples/herman.rs"]
mod herman;

use markov_algebra::Error;
use markov_algebra::prelude::*;
use std::hint::black_box;
use std::thread;
use std::time::Instant;

/// The least of three runs.
fn seconds(mut work: impl FnMut() -> Result<(), Error>) -> Result<f64, Error> {
    (0..3).try_fold(f64::INFINITY, |least, _| {
        let began = Instant::now();
        work().map(|()| least.min(began.elapsed().as_secs_f64()))
    })
}

/// Bytes a second of `a = b + 3c` on all cores, over arrays far larger than any cache.
fn bandwidth() -> Result<f64, Error> {
    const LEN: usize = 1 << 26;
    let [mut a, b, c] = [1.0, 2.0, 3.0].map(|value: f64| vec![value; LEN]);
    let share = LEN.div_ceil(thread::available_parallelism().map_or(1, usize::from));
    let triad = seconds(|| {
        thread::scope(|scope| {
            for ((a, b), c) in a.chunks_mut(share).zip(b.chunks(share)).zip(c.chunks(share)) {
                scope.spawn(move || {
                    a.iter_mut().zip(b).zip(c).for_each(|((a, b), c)| *a = b + 3.0 * c)
                });
            }
        });
        black_box(&a);
        Ok(())
    })?;
    Ok(24.0 * LEN as f64 / triad)
}

fn main() -> Result<(), Error> {
    let bandwidth = bandwidth()?;
    println!("Memory bandwidth: {:.1} GB/s\n", bandwidth / 1e9);
    println!("| Model | Engine | One product | To stream the matrix | To stream one vector |");
    println!("| --- | --- | --- | --- | --- |");
    let ring = |n| herman::model(n, Weight::from(0.6));
    let both = [Engine::Explicit, Engine::Factored];
    let jobs = [
        ("Herman 15", ring(15), "stable", &both[..]),
        ("11 philosophers", dining::model(11), "deadlock", &both),
        ("Herman 21", ring(21), "stable", &both[1..]),
        ("14 philosophers", dining::model(14), "deadlock", &both[1..]),
    ];
    for (name, model, goal, engines) in jobs {
        for &engine in engines {
            let chain = model.chain_with(&Options::new().engine(engine))?;
            let steps = |steps| {
                seconds(|| chain.check(filter(Filter::Max, at_step(steps, goal), "init")).map(drop))
            };
            let product = 1e3 * (steps(80)? - steps(20)?) / 60.0;
            let stream = |bytes: f64| 1e3 * bytes / bandwidth;
            let matrix = stream(12.0 * chain.transition_count() as f64);
            let vector = stream(8.0 * chain.state_count() as f64);
            println!("| {name} | {engine:?} | {product:.2} ms | {matrix:.1} ms | {vector:.3} ms |");
        }
    }
    Ok(())
}
